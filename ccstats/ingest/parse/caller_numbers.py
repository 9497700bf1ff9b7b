"""SQL that gives each caller one spelling, and recognises withheld numbers."""

from collections.abc import Callable

from ..sql_text import case, literal
from .cells import equals_any

# ANONYMOUS, RESTRICTED, UNAVAILABLE, BLOCKED and UNKNOWN, as spelt on a keypad.
# RESTRICTED is in use in two spellings.
_KEYPAD_WORDS = ("266696687", "7378742883", "7378742833", "86282452253", "2562533", "8656696")
# A plus and a country code is what is left when a switch prefixes an empty number.
_PLACEHOLDER = rf"\+?(0*|9{{7,}}|{'|'.join(_KEYPAD_WORDS)})|\+\d{{1,3}}"
_OTHER_DIGITS = "０１２３４５６７８９" + "٠١٢٣٤٥٦٧٨٩" + "۰۱۲۳۴۵۶۷۸۹"
_WITHHELD = (
    r"^(\+?\d*[x*#?]{3,}\d*|-1|n/?a|nan|none|null|s|asterisk|-?\d([.,]\d+)?e\+\d+|[^\pL\pN]*)$|"
    r"anonym|unknown|withh?eld|priva[td]|restricted|unavailable|blocked|hidden|suppressed|masked|redacted|"
    r"no.?(caller|cli|id|number)|not.?(available|provided)|out.?of.?area|unbekannt|inconnu|masqu|desconocido|oculto|"
    r"anonim|anónim|anônim|privé|unterdr|onbekend|sconosciut|скрыт|неизвест|非通知|匿名"
)


def normalised(cell: str, country_code: str | None, name: Callable[[str], str]) -> str:
    """SQL for a caller in its one spelling; NULL if withheld. `name` names a step, as a Compiler does."""
    plain = r"\+[1-9]\d{3,}" if country_code else r"\+[1-9]\d{3,}|[1-9]\d*"
    keypad_word = equals_any(cell, (sign + word for word in _KEYPAD_WORDS for sign in ("", "+")))
    is_done = name(
        f"regexp_full_match({cell}, '{plain}') AND NOT {keypad_word} AND NOT suffix({cell}, '9999999')"
    )
    in_ascii = f"translate({cell}, '＋{_OTHER_DIGITS}', '+{'0123456789' * 3}')"
    written = name(case([(f"NOT {is_done} AND strlen({cell}) > length({cell})", in_ascii)], cell))
    number = name(case([(f"NOT {is_done}", _dialable(written))]))
    return case([(is_done, cell)], _international(number, country_code))


def _dialable(cell: str) -> str:
    """SQL for a caller without its formatting, or for an id in lower case; NULL if withheld."""
    bare = rf"regexp_replace(lower({cell}), '^.*<|>.*$|\b(tel|sips?):|;.*$', '', 'g')"
    bare = rf"regexp_replace({bare}, '^(\+?[\d.-]+)@.*$', '\1')"
    digits = rf"regexp_replace({bare}, '\(0\)|\.0$|[^\d+]', '', 'g')"
    return case(
        [
            (rf"regexp_full_match({cell}, '\+?\d+')", cell),
            (
                f"regexp_matches(lower({cell}), {literal(_WITHHELD)}) "
                f"AND NOT regexp_matches({cell}, '<[+0-9]+>')",
                "NULL",
            ),
            (rf"regexp_full_match({bare}, '[\d\pZ\pP\p{{Cf}}+=]+')", digits),
        ],
        f"nullif(trim({bare}), '')",
    )


def _international(number: str, country_code: str | None) -> str:
    """SQL that takes a `_dialable` number to +CC form where it can."""
    branches = [
        (f"regexp_full_match({number}, {literal(_PLACEHOLDER)})", "NULL"),
        (f"starts_with({number}, '+')", number),
        (rf"regexp_full_match({number}, '00[1-9]\d{{8,}}')", f"'+' || {number}[3:]"),
    ]
    if country_code:
        whole = r"1\d{10}" if country_code == "1" else rf"{country_code}\d{{{11 - len(country_code)},}}"
        branches += [
            (f"regexp_full_match({number}, '{whole}')", f"'+' || {number}"),
            (rf"regexp_full_match({number}, '\d{{7,}}')", f"'+{country_code}' || ltrim({number}, '0')"),
        ]
    return case(branches, number)
