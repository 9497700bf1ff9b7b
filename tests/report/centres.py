"""Small synthetic centres whose figures can be worked out by hand, and readers for what is written."""

import html
import re
from datetime import date, timedelta

import pandas as pd

from ccstats.analysis.context import Context
from ccstats.config import Settings
from ccstats.warehouse import Workspace, apply_settings, publish, refresh, start_run

MONDAY = date(2026, 3, 2)  # 2026-W10


def day(number):
    return MONDAY + timedelta(days=number)


def calls(days, *, queue="sales", hours=range(9, 17), quick=8, slow=1, hung_up=1):
    """In each hour of each day: calls answered after 5 s, answered after 60 s, and abandoned after 30 s."""
    fates = [("answered", 5.0)] * quick + [("answered", 60.0)] * slow + [("abandoned", 30.0)] * hung_up
    return pd.DataFrame(
        {
            "queue": queue,
            "arrived_at": pd.Timestamp(day(number)) + pd.Timedelta(hours=hour, minutes=60 * at / len(fates)),
            "outcome": outcome,
            "wait_s": wait_s,
            "talk_s": 180.0 if outcome == "answered" else None,
            "agent": "agent 1" if outcome == "answered" else None,
            "caller": f"{number} {hour} {at}",
        }
        for number in days
        for hour in hours
        for at, (outcome, wait_s) in enumerate(fates)
    )


def load(root, *frames, table="calls", timezone="UTC", **settings):
    """Adds rows to the workspace at `root`, and returns a context for it."""
    with Workspace(root).update() as connection:
        apply_settings(connection, timezone=timezone)
        connection.register("rows", pd.concat(frames).assign(file="synthetic.csv", line=1))
        connection.execute(f"INSERT INTO {table} BY NAME FROM rows")
        refresh(connection)
    return Context(Workspace(root), Settings(**settings))


def store(context, step, **tables):
    with context.workspace.update() as connection:
        publish(
            connection,
            start_run(connection, step),
            {name: pd.DataFrame(rows) for name, rows in tables.items()},
        )


def text_of(path):
    """What a reader sees of a page, apart from its charts."""
    body = re.sub(r"<(script|style)\b.*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def said(section):
    """A section's paragraphs and notes."""
    texts = [getattr(block, "text", block) for block in section.blocks]
    return " ".join(text for text in texts if isinstance(text, str))
