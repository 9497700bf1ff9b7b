-- One target of one queue on a day or in a week, from $since to $until: the columns of kpi_queue_targets.
-- At the workspace's threshold these are the KPI views' figures. At a queue's own, they follow the same rules.
WITH targets AS (
    SELECT queue, measure, target, coalesce(given.tau_s, settings.tau_s) AS tau_s,
        coalesce(given.tau_s, settings.tau_s) <> settings.tau_s AND measure NOT IN ('sl7', 'asa_s') AS is_own
    FROM (SELECT unnest($targets::STRUCT(queue VARCHAR, measure VARCHAR, target DOUBLE, tau_s DOUBLE)[], recursive := true))
        AS given, workspace_settings AS settings
),
thresholds AS (SELECT DISTINCT queue, tau_s FROM targets WHERE is_own),
periods AS MATERIALIZED (
    FROM (SELECT 'day' AS period, * FROM kpi_daily UNION ALL BY NAME SELECT 'week' AS period, * FROM kpi_weekly)
    WHERE queue IN (SELECT queue FROM targets) AND week BETWEEN $since AND $until
),
days AS (SELECT queue, week, day, source, offered, tau_s FROM periods JOIN thresholds USING (queue) WHERE period = 'day'),
exits AS MATERIALIZED (
    SELECT
        queue, days.week, day, outcome, if(wait_s <= tau_s, ceil(wait_s), NULL) AS second,
        count(wait_s) AS timed, count_if(wait_s <= (SELECT short_s FROM workspace_settings)) AS short
    FROM dated_calls JOIN days USING (queue, day)
    WHERE source = 'calls' AND outcome IN ('answered', 'abandoned', 'diverted')
    GROUP BY ALL
),
-- An interval report counts for a day only if all its rows give the answers within this threshold.
counted AS (
    SELECT queue, days.week, day, 'answered' AS outcome, sum(coalesce(answered, calls)) AS timed, sum(in_tau) AS in_tau
    FROM (
        SELECT *, internal.slot_of(interval_start, (SELECT interval_minutes FROM workspace_settings)) AS slot,
            coalesce(answered_within[thresholds.tau_s], if(interval_counts.tau_s = thresholds.tau_s, answered_in_tau, NULL)) AS in_tau
        FROM interval_counts JOIN thresholds USING (queue)
    )
    JOIN internal.slots USING (slot) JOIN days USING (queue, day)
    WHERE source = 'counts' AND in_tau IS NOT NULL
    GROUP BY queue, days.week, day, offered HAVING sum(calls) = offered
),
sums AS (
    SELECT queue, week, day, outcome, sum(timed) AS timed, coalesce(sum(in_tau), 0) AS in_tau, sum(short) AS short
    FROM (SELECT *, if(second IS NULL, 0, timed) AS in_tau FROM exits UNION ALL BY NAME FROM counted)
    GROUP BY queue, week, outcome, ROLLUP (day)
),
-- Up to a tenth of an outcome's calls may lack a wait: the others of that outcome stand for them.
weighted AS (
    SELECT
        periods.queue, periods.week, periods.day, offered, answered, source, outcomes.outcome,
        CASE outcomes.outcome WHEN 'answered' THEN coalesce(answered, offered) WHEN 'abandoned' THEN abandoned ELSE diverted
        END AS calls,
        if(timed >= 0.9 * calls, greatest(calls / timed, 1), NULL) AS weight,
        if(calls = 0, 0, in_tau * weight) AS quick, if(calls = 0, 0, short * weight) AS very_quick
    FROM periods SEMI JOIN thresholds USING (queue)
    CROSS JOIN (VALUES ('answered'), ('abandoned'), ('diverted')) AS outcomes(outcome)
    LEFT JOIN sums ON sums.queue = periods.queue AND sums.week = periods.week
        AND sums.day IS NOT DISTINCT FROM periods.day AND sums.outcome = outcomes.outcome
),
offers AS (
    SELECT queue, week, day, 1 - product(1 - hazard) AS offer_in_tau
    FROM (
        SELECT queue, week, day,
            if(second IS NULL, 0, answers) / sum(timed) OVER (PARTITION BY queue, week, day ORDER BY second DESC NULLS FIRST) AS hazard
        FROM (
            SELECT queue, week, day, second, sum(timed) AS timed, sum(if(outcome = 'answered', timed, 0)) AS answers
            FROM exits WHERE exits.timed > 0 GROUP BY queue, week, second, ROLLUP (day)
        )
    )
    GROUP BY ALL
),
own AS (
    SELECT
        queue, week, day,
        max(quick) FILTER (outcome = 'answered') AS in_tau,
        in_tau / nullif(offered, 0) AS sl1,
        in_tau / nullif(offered - max(very_quick) FILTER (outcome = 'abandoned'), 0) AS sl2,
        in_tau / nullif(offered - max(quick) FILTER (outcome = 'abandoned'), 0) AS sl3,
        in_tau / nullif(answered, 0) AS sl4,
        if(count(quick) = 3, sum(quick), NULL) / nullif(offered, 0) AS sl6
    FROM weighted GROUP BY queue, week, day, offered, answered
),
measured AS (
    SELECT
        periods.queue, period, periods.week, periods.day, complete, offered, measure, targets.tau_s, target,
        CASE measure
            WHEN 'sl1' THEN if(is_own, own.sl1, periods.sl1) WHEN 'sl2' THEN if(is_own, own.sl2, periods.sl2)
            WHEN 'sl3' THEN if(is_own, own.sl3, periods.sl3) WHEN 'sl4' THEN if(is_own, own.sl4, periods.sl4)
            WHEN 'sl5' THEN if(is_own AND periods.sl5 IS NOT NULL, offer_in_tau, periods.sl5)
            WHEN 'sl6' THEN if(is_own, own.sl6, periods.sl6) WHEN 'sl7' THEN sl7 WHEN 'asa_s' THEN asa_s
        END AS value
    FROM periods JOIN targets USING (queue)
    LEFT JOIN own ON own.queue = periods.queue AND own.week = periods.week AND own.day IS NOT DISTINCT FROM periods.day
    LEFT JOIN offers
        ON offers.queue = periods.queue AND offers.week = periods.week AND offers.day IS NOT DISTINCT FROM periods.day
)
SELECT *, if(measure IN ('sl7', 'asa_s'), value - target, target - value) <= 1e-12 AS met
FROM measured ORDER BY week, day NULLS FIRST, queue, measure
