"""Tells a webhook about failed runs."""

import html
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

log = logging.getLogger(__name__)

# Chat services put the secret in the address, so it comes from the environment and is never logged.
URL_VARIABLE = "CCSTATS_WEBHOOK_URL"
TOKEN_VARIABLE = "CCSTATS_WEBHOOK_TOKEN"
_REMIND_AFTER_S = 24 * 3600
_LONGEST_MESSAGE = 2000


@contextmanager
def reporting_failure(job: str, workspace: Path, *, clears: bool = True) -> Iterator[None]:
    """Post a failure of the block to the webhook, if there is one, and let the failure pass on.

    A bad file fails every load until someone removes it, so the same failure is posted once a day.
    A success forgets the last failure, unless the block is only part of the job and `clears` is false.
    """
    last_posted = workspace / f"{job}.failure"
    try:
        yield
    except Exception as error:
        message = (str(error) or type(error).__name__)[:_LONGEST_MESSAGE]
        if (
            os.environ.get(URL_VARIABLE)
            and not _posted_lately(last_posted, message)
            and _post(job, workspace, message)
        ):
            with suppress(OSError):
                last_posted.write_text(message, encoding="utf-8", errors="replace")
        raise
    if clears:
        with suppress(OSError):
            last_posted.unlink()


def _posted_lately(last_posted: Path, message: str) -> bool:
    try:
        recent = time.time() - last_posted.stat().st_mtime < _REMIND_AFTER_S
        return recent and last_posted.read_text(encoding="utf-8") == message
    except OSError:
        return False


def _post(job: str, workspace: Path, message: str) -> bool:
    import httpx

    token = os.environ.get(TOKEN_VARIABLE)
    body = {
        # Chat services show `text`, and would act on <...> in a file's name.
        "text": html.escape(f"ccstats {job} failed in {workspace}: {message}", quote=False),
        "job": job,
        "workspace": str(workspace),
        "error": message,
    }
    try:
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        response = httpx.post(os.environ[URL_VARIABLE], json=body, headers=headers, timeout=15)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        log.warning("Could not reach the webhook (%s). Check %s.", type(error).__name__, URL_VARIABLE)
        return False
    if not response.is_success:
        log.warning(
            "The webhook answered %d. Check %s and %s.", response.status_code, URL_VARIABLE, TOKEN_VARIABLE
        )
    return response.is_success
