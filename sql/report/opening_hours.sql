-- The calls of $week by interval, day and week, in and out of their teams' opening hours as run $run_id has them.
WITH hours AS (FROM history.opening_hours WHERE run_id = $run_id),
by_queue AS (
    SELECT kpis.*, team, coalesce(sum(coalesce(answered, offered)) OVER (PARTITION BY team, interval_start), 0) > 0 AS was_staffed
    FROM kpi_interval AS kpis
    LEFT JOIN (SELECT team, queue FROM history.teams WHERE run_id = $run_id) USING (queue)
    WHERE week = $week AND queue <> '(all)' AND offered > 0
),
placed AS (
    SELECT
        *,
        sl1 * offered AS in_tau,
        day NOT IN (SELECT day FROM calendar WHERE queue = '(all)' AND status = 'closed') AND (
            NOT EXISTS (FROM hours WHERE hours.team = by_queue.team)
            OR EXISTS (
                FROM hours
                WHERE hours.team = by_queue.team AND (
                    -- Inferred hours are the usual ones; answers show that the team was there anyway.
                    (hours.source = 'inferred' AND was_staffed)
                    OR (weekday = isodow(day) AND minute_of_day < closes_minute AND minute_of_day + $minutes > opens_minute)
                )
            )
        ) AS is_open
    FROM by_queue
),
-- As in the KPI views, up to a tenth of the calls may lack waits.
sums AS (
    SELECT
        is_open, day, interval_start,
        sum(offered)::BIGINT AS calls, sum(answered)::BIGINT AS answers, sum(abandoned)::BIGINT AS hang_ups,
        sum(offered) FILTER (in_tau IS NOT NULL) AS timed,
        if(timed >= 0.9 * calls, sum(in_tau) * calls / timed, NULL) AS calls_in_tau,
        sum(short_abandons) AS short_abandons, sum(abandoned_in_tau) AS abandoned_in_tau,
        sum(sl6 * offered) / sum(offered) FILTER (sl6 IS NOT NULL) AS sl6,
        sum(asa_s * answered) / nullif(sum(answered) FILTER (asa_s IS NOT NULL), 0) AS asa_s
    FROM placed
    GROUP BY is_open, ROLLUP (day, interval_start)
)
SELECT
    is_open, day, interval_start, calls AS offered, answers AS answered, hang_ups AS abandoned,
    calls_in_tau / calls AS sl1,
    calls_in_tau / nullif(calls - short_abandons, 0) AS sl2,
    calls_in_tau / nullif(calls - abandoned_in_tau, 0) AS sl3,
    calls_in_tau / nullif(answers, 0) AS sl4,
    NULL::DOUBLE AS sl5, sl6, hang_ups / calls AS sl7, asa_s
FROM sums
ORDER BY is_open DESC, day NULLS FIRST, interval_start NULLS FIRST
