-- One row: the most calls that held a line at once, and when that was first reached.
WITH held AS (
    SELECT
        epoch(arrived_at) - least(greatest(coalesce(menu_s, 0), 0), $max_menu_s) AS start_s,
        epoch(arrived_at) + least(coalesce(wait_s, 0) + coalesce(talk_s, 0) + coalesce(hold_s, 0), $max_call_s)
            AS end_s
    FROM dated_calls WHERE day >= $since AND outcome <> 'blocked'
),
changes AS (
    SELECT at_s, sum(change) AS change
    FROM (SELECT start_s AS at_s, 1 AS change FROM held UNION ALL SELECT end_s, -1 FROM held)
    GROUP BY at_s
)
SELECT (sum(change) OVER (ORDER BY at_s))::INTEGER AS observed_peak, to_timestamp(at_s) AS observed_peak_at
FROM changes ORDER BY observed_peak DESC, at_s LIMIT 1
