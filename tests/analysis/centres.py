"""Takes an export as far as a test of the calendar needs, without the parts that it does not."""

import html
import re

import pandas as pd

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import ingest
from ccstats.analysis.report import report
from ccstats.analysis.steps import run_step


class Centre:
    """A workspace with the forecast from an `export`, which is a path or a data frame."""

    def __init__(self, folder, export, timezone="Europe/London", **settings):
        if isinstance(export, pd.DataFrame):
            export.to_csv(folder / "export.csv", index=False)
            export = folder / "export.csv"
        settings["ingest"] = {"settle_s": 0}
        self.context = Context.from_options(folder / "workspace", settings, timezone)
        ingest(self.context, [export]).raise_if_failed()
        run_step("estimate", self.context, only=["teams", "behaviour", "arrivals", "forecast"])

    def rows(self, sql):
        with self.context.read() as connection:
            return connection.execute(sql).fetchall()

    def calls_ahead(self):
        """The forecast by day, from next week on."""
        sql = "SELECT day::VARCHAR, calls FROM forecast_daily WHERE queue = '(all)' AND weeks_ahead > 0"
        return dict(self.rows(f"{sql} ORDER BY day"))

    def flags(self):
        return dict(self.rows("SELECT code, text FROM result_notes WHERE is_flag"))

    def incomplete_days(self):
        sql = (
            "SELECT day::VARCHAR FROM calendar WHERE queue = '(all)' AND NOT complete AND status <> 'closed'"
        )
        return [day for (day,) in self.rows(sql)]

    def plan(self):
        """Agent hours and peak agents by day."""
        run_step("estimate", self.context, only=["duty"])
        run_step("backtest", self.context, only=["service"])
        run_step("plan", self.context, only=["staffing", "check"])
        sql = "SELECT day::VARCHAR, agent_hours, peak_agents FROM staffing_daily WHERE team = '(all)'"
        return pd.DataFrame(self.rows(sql), columns=["day", "hours", "peak"]).set_index("day").sort_index()

    def report(self):
        """The text of the opening, and of the whole page."""
        written = report(self.context)[-1]
        page = html.unescape(re.sub("<[^>]*>", "", written.html.read_text("utf-8")))
        return " ".join(written.sentences), page
