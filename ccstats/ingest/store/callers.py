"""How callers are stored: usually as a keyed hash, whose key is not in the warehouse."""

import hashlib
import logging
import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_value

from ..mapping.options import Storage
from ..sql_text import case

log = logging.getLogger(__name__)

KEY_FILE = "caller.key"
KEY_VARIABLE = "CCSTATS_CALLER_KEY"
TABLES = ("calls", "ingest.calls_aside", "ingest.events", "ingest.events_aside")
# No calling code starts with another, so these of one or two digits show which have three.
_CALLING_CODE = re.compile(r"[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|[2-9]\d\d")


class LostKey(InputError):
    """The workspace's key is missing, or is another one."""


def _hashed(number: str) -> str:
    # Spreadsheets drop a leading + or 0, and North American numbers come with and without their 1.
    identity = case(
        [
            (f"starts_with({number}, '+1')", f"replace({number}, '+1', '')"),
            (f"starts_with({number}, '1') AND strlen({number}) = 11", f"{number}[2:]"),
            (f"starts_with({number}, '0')", f"ltrim({number}, '0')"),
        ],
        f"replace({number}, '+', '')",
    )
    return f"left(sha256(getvariable('caller_key') || {identity}), 16)"


@dataclass(frozen=True)
class CallerPolicy:
    """How a workspace stores callers. A setting that is None stays as the workspace has it.

    Attributes:
        workspace: The folder that holds the key.
        storage: hashed, readable or dropped.
        country_code: The dialling code of national numbers, such as 44.
    """

    workspace: Path
    storage: Storage | None = None
    country_code: str | None = None

    def remembered(self, connection: DuckDBPyConnection) -> "CallerPolicy":
        """This policy, completed by the workspace's. Stops if new callers would not match the stored ones."""
        stored = connection.execute("SELECT readable, country_code FROM ingest.caller_storage").fetchone()
        if stored is None or self.storage == "dropped":
            return self
        storage: Storage = "readable" if stored[0] else "hashed"
        wanted = CallerPolicy(self.workspace, self.storage or storage, self.country_code or stored[1])
        if (wanted.storage, wanted.country_code) != (storage, stored[1]) and _holds_callers(connection):
            raise InputError(
                f'This workspace stores callers as "{storage}" with country_code {stored[1] or "unset"}, '
                "and callers "
                "stored another way would not match them. "
                "Put those [ingest] settings back, or start a new workspace."
            )
        return wanted

    def unlock(self, connection: DuckDBPyConnection) -> None:
        """Give the connection the key, which is made if the workspace has never had one."""
        known = one_value(connection, "SELECT any_value(key_check) FROM ingest.caller_storage")
        path = self.workspace / KEY_FILE
        secret = os.environ.get(KEY_VARIABLE, "").strip() or _read_key(path, create=known is None)
        check = hashlib.sha256(f"check {secret}".encode()).hexdigest()[:16]
        if known not in (None, check) or not secret:
            problem = "is not the one that this workspace was loaded with" if secret else "is missing"
            raise LostKey(
                f"The key that hashes callers {problem}, so new callers would not match the stored ones. "
                "Restore "
                f'{path} or set {KEY_VARIABLE}. If it is lost, set callers = "dropped" in [ingest], '
                "or load the exports into a new workspace."
            )
        connection.execute("SET VARIABLE caller_key = ?", [hashlib.sha256(secret.encode()).hexdigest()[:32]])
        connection.execute("DELETE FROM ingest.caller_storage")
        row = [check, self.storage == "readable", self.country_code]
        connection.execute("INSERT INTO ingest.caller_storage VALUES (?, ?, ?)", row)

    def stored(self, number: str) -> str:
        """SQL for the stored form of a `normalised` caller."""
        return number if self.storage == "readable" else _hashed(number)

    def mark(self, stored: str) -> str:
        """SQL for what is left of a stored caller in the list of erased ones."""
        hashed = _hashed(stored) if self.storage == "readable" else stored
        return f"md5(getvariable('caller_key') || {hashed})"


def warn_of_other_form(connection: DuckDBPyConnection, policy: CallerPolicy, number: str | None) -> None:
    """Say that erasing a `normalised` number, or a hash if it is None, leaves its other form.

    Without a country code, the same national digits may be someone else's, so they are never erased unasked.
    """
    if number is not None and (not re.fullmatch(r"\+?\d{7,}", number) or number.startswith("+1")):
        return
    if number is None:
        log.warning("country_code is not set, so the same number in another form, if any, was left.")
        return
    digits = number.removeprefix("+")
    # Many switches write international numbers without their plus.
    is_international = number.startswith("+") or len(digits) > 10
    forms = {}
    if is_international and (code := _CALLING_CODE.match(digits)) and code[0] != "1":
        forms[f"national form (without +{code[0]})"] = [digits[code.end() :]]
    if not number.startswith("+"):
        codes = filter(_CALLING_CODE.fullmatch, map(str, range(2, 1000)))
        forms["international form (with +)"] = [f"+{each}{number.lstrip('0')}" for each in codes]
    marks = f"SELECT {policy.mark(policy.stored('other'))} FROM unnest(?::VARCHAR[]) AS forms(other)"
    query = f"SELECT count(*) FROM calls WHERE caller IS NOT NULL AND {policy.mark('caller')} IN ({marks})"
    if not forms:
        return
    rows, form = max((one_value(connection, query, [others]), form) for form, others in forms.items())
    log.warning(
        "country_code is not set, so the number's %s was left: %s. "
        "If it is the same caller, erase that form too.",
        form,
        f"it is in {rows:,} of the calls" if rows else "no row has it, but a later load may",
    )


def _holds_callers(connection: DuckDBPyConnection) -> bool:
    return any(
        one_value(connection, f"SELECT EXISTS (FROM {table} WHERE caller IS NOT NULL)") for table in TABLES
    )


def _read_key(path: Path, *, create: bool) -> str:
    if create and not (path.exists() and path.stat().st_size):
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as stream:
            stream.write(secrets.token_hex(32) + "\n")
            stream.flush()
            os.fsync(stream.fileno())
    return path.read_text(encoding="utf-8", errors="replace").strip() if path.exists() else ""
