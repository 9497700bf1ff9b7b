-- One team, or (all), on one past day of which nothing is missing. A closed day has no calls.
WITH members AS (SELECT team, queue FROM teams WHERE team <> '(all)' UNION ALL SELECT '(all)', '(all)'),
known AS (
    SELECT day FROM calendar
    WHERE queue = '(all)' AND day >= $since AND status NOT IN ('gap', 'partial') AND (complete OR status = 'closed')
),
unanswered AS (
    -- Where an export does not count answers, only hours that were set show that the team was closed.
    SELECT team, queue, day, first_minute, offered
    FROM internal.period_sums JOIN teams USING (queue)
    WHERE grain = 'interval' AND day >= $since
    QUALIFY coalesce(
        sum(answered) OVER (PARTITION BY team, day, first_minute) = 0,
        team IN (SELECT team FROM opening_hours WHERE source = 'configured')
    )
),
-- The plan leaves out those who ring a closed team, so the weeks that it is set beside must too.
out_of_hours AS (
    SELECT coalesce(queue, '(all)') AS queue, day, sum(offered) AS calls_while_closed
    FROM (FROM unanswered, (SELECT interval_minutes FROM workspace_settings)) AS calls
    ANTI JOIN opening_hours AS hours ON hours.team = calls.team AND weekday = isodow(day)
        AND first_minute < closes_minute AND first_minute + calls.interval_minutes > opens_minute
    GROUP BY day, ROLLUP (calls.queue)
),
volumes AS (
    SELECT
        team, day, coalesce(sum(offered - coalesce(calls_while_closed, 0)), 0)::DOUBLE AS calls,
        sum(sl1 * offered) AS in_time, sum(aht_s * (offered - coalesce(calls_while_closed, 0))) / 3600 AS work_hours
    FROM members CROSS JOIN known LEFT JOIN kpi_daily USING (queue, day) LEFT JOIN out_of_hours USING (queue, day)
    GROUP BY ALL
),
duty AS (
    SELECT team, day, sum(agents) AS duty_intervals, max(agents) AS duty_peak
    FROM agents_on_duty JOIN intervals USING (interval_start) GROUP BY ALL
),
need AS (
    SELECT team, day, sum(needed) AS needed_intervals, max(needed)::DOUBLE AS needed_peak
    FROM staffing_review JOIN intervals USING (interval_start), workspace_settings
    WHERE interval_minutes < 1440 -- a day's total does not show what its hours needed
    GROUP BY ALL
)
SELECT
    volumes.*, duty_peak, needed_peak,
    duty_intervals * interval_minutes / 60 AS duty_hours, needed_intervals * interval_minutes / 60 AS needed_hours
FROM volumes LEFT JOIN duty USING (team, day) LEFT JOIN need USING (team, day), workspace_settings
ORDER BY team, day
