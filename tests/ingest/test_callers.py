import pytest

from ccstats.errors import InputError
from ccstats.ingest import erase_caller


def load_callers(site, *numbers, day=2, **options):
    rows = [f'{n},q,2026-03-{day:02} 09:{n:02},answered,5,,,,"{number}"' for n, number in enumerate(numbers)]
    return site.load_calls(*rows, **options)


def callers(site):
    return [caller for (caller,) in site.calls("caller")]


@pytest.mark.parametrize(
    ("spellings", "country_code"),
    [
        (["+442079460000", "+44 (0)20 7946 0000", "0044 20-7946-0000", "tel:+442079460000", "442079460000.0",
          "sip:+442079460000@pbx.example;user=phone", "Ann <+442079460000>",
          "020 7946 0000", "2079460000"], "44"),
        (["+15551234567", "(555) 123-4567", "1-555-123-4567", "555.123.4567"], None),
        (["07700 900123", "7700900123", "０７７００－９００１２３", "٠٧٧٠٠٩٠٠١٢٣"], None),
        (["Customer-17", " customer-17"], None),
    ],
)  # fmt: skip
def test_spellings_of_one_number_are_one_caller(site, spellings, country_code):
    load_callers(site, *spellings, "+442079460001", "customer-18", country_code=country_code)
    *same, other, another = callers(site)
    assert len(set(same)) == 1
    assert len({*same, other, another} - {None}) == 3


def test_withheld_numbers_are_null(site):
    withheld = [
        "", "0", "+000", "Anonymous", "WITHHELD", "No Caller ID", "sip:anonymous@anonymous.invalid", "n/a",
        "+266696687", "9999999999", "07700XXXXXX", "1.23457E+11", "<unknown>", "Private Number",
        "+1", "+44", "+7378742833", "Unterdrückt", "Número privado", "Скрыт", "非通知",
    ]  # fmt: skip
    load_callers(site, *withheld)
    assert callers(site) == [None] * len(withheld)


def test_numbers_that_a_spreadsheet_rounded_are_warned_of(site):
    load_callers(site, "02079460000", "4.42079E+11")
    assert site.column("SELECT code FROM load_warnings") == ["rounded_callers"]


def test_the_hash_depends_on_a_private_key_outside_the_warehouse(site, monkeypatch):
    load_callers(site, "+442079460000")
    [first] = callers(site)
    assert "7946" not in first
    assert (site.folder / "caller.key").stat().st_mode & 0o077 == 0
    site.clear()
    monkeypatch.setenv("CCSTATS_CALLER_KEY", "another key")
    load_callers(site, "+442079460000")
    assert callers(site) != [first]


@pytest.mark.parametrize(("key", "message"), [(None, "is missing"), ("other", "is not the one")])
def test_a_lost_key_is_a_clear_error(site, key, message):
    load_callers(site, "+442079460000")
    path = site.folder / "caller.key"
    path.write_text(key) if key else path.unlink()
    with pytest.raises(InputError, match=message):
        load_callers(site, "+442079460000", day=3)
    load_callers(site, "+442079460000", day=3, callers="dropped")
    assert callers(site)[1:] == [None]


def test_readable_numbers_are_an_option_that_the_workspace_remembers(site):
    load_callers(site, "020 7946 0000", callers="readable", country_code="44")
    load_callers(site, "07700 900123", day=3)
    assert callers(site) == ["+442079460000", "+447700900123"]
    with pytest.raises(InputError, match='stores callers as "readable"'):
        load_callers(site, "07700 900123", day=4, callers="hashed")


@pytest.mark.parametrize("storage", ["hashed", "readable"])
def test_an_erased_caller_does_not_come_back(site, storage):
    first = load_callers(site, "+442079460000", "+442079460001", callers=storage)
    load_callers(site, "+442079460000", "+442079460001", "")
    kept = callers(site)[1]
    assert erase_caller(site.connection, site.folder, "+44 20 7946 0000").rows == 1
    site.undo(first)
    load_callers(site, "+442079460000", "+442079460001", "", "0044 2079460000")
    assert callers(site) == [None, kept, None, None]
