"""The sample's main figures. Run as a script on the sample's workspace, it writes golden.json."""

import sys
from pathlib import Path

from ccstats.warehouse import Workspace

FILE = Path(__file__).with_name("golden.json")

# Each query gives a label and its figures.
QUERIES = {
    "behaviour": """
        SELECT name, aht_s, handle_cv, patience_cv, redial_probability, redial_delay_s, within_z, total_z
        FROM caller_behaviour JOIN planning_peakedness USING (scope, name)""",
    "patience": "SELECT queue || ' ' || model, mean_s, median_s FROM patience_fit WHERE chosen",
    "duty": """
        SELECT team, sum(agents), avg(occupancy), any_value(duty_fit.unlogged_wrap_s)
        FROM agents_on_duty JOIN duty_fit USING (team) GROUP BY team""",
    "forecast": """
        SELECT queue, sum(calls), sum(first_attempts), sum(lower), sum(upper), avg(aht_s)
        FROM forecast GROUP BY queue""",
    "backtest": """
        SELECT team || ' ' || model, intervals, sl1_day_error, sl1_interval_error, sl7_day_error, sl1_bias
        FROM backtest_score""",
    "calibration": """
        SELECT concat_ws(' ', team, week, model), load_factor, variability_factor, slope_factor
        FROM model_choice""",
    "staffing": """
        SELECT
            team, sum(agent_hours), sum(erlang_c_hours), sum(confident_hours), avg(predicted_sl1), avg(chance)
        FROM staffing_daily GROUP BY team""",
    "shifts": "SELECT team, paid_hours, predicted_sl1, simulated_sl1 FROM shift_summary",
    "pools": "SELECT team || ' ' || pool, sum(agent_hours) FROM pool_staffing GROUP BY ALL",
    "trunks": "SELECT 'trunks', trunks, trunks_high, calls_per_hour FROM trunk_plan",
}


def figures(workspace):
    with Workspace(Path(workspace)).read() as connection:
        return {
            part: {
                label: [round(float(value), 6) for value in values if value is not None]
                for label, *values in connection.execute(f"FROM ({query}) ORDER BY 1").fetchall()
            }
            for part, query in QUERIES.items()
        }


if __name__ == "__main__":
    from surface import as_json

    FILE.write_text(as_json(figures(sys.argv[1])), encoding="utf-8")
