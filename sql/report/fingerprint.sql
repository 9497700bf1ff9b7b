-- The one row is a hash of the data of $week, and of the week before, with which its report compares it.
-- Times are rounded because a parallel sum of floats differs in its last digits from run to run.
WITH parts(part) AS (
    SELECT (
        queue, day, complete, offered, answered, abandoned, answered_in_tau, short_abandons, identified,
        round(asa_s, 3), round(mean_wait_s, 3), round(aht_s, 3)
    )::VARCHAR FROM kpi_daily WHERE week IN ($week, $week::DATE - 7)
    UNION ALL SELECT (
        interval_start, offered, answered, abandoned, answered_in_tau, short_abandons, identified,
        round(asa_s, 3), round(mean_wait_s, 3), round(aht_s, 3)
    )::VARCHAR FROM kpi_interval WHERE queue = '(all)' AND week = $week
    UNION ALL SELECT (week, complete, gap_days)::VARCHAR FROM calendar_weeks WHERE queue = '(all)' AND week = $week
    UNION ALL SELECT (tau_s, short_s)::VARCHAR FROM workspace_settings
)
SELECT md5(coalesce(string_agg(part, '' ORDER BY part), '')) FROM parts
