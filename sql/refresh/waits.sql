-- The two measures that cannot be summed, from the view `stays`. A NULL queue is the whole centre.

CREATE OR REPLACE TEMP TABLE percentiles AS
SELECT queue, week, day, interval_start, quantile_disc(wait_s, [0.5, 0.9, 0.95]) AS waits_s
FROM stays
WHERE outcome = 'answered' AND wait_s IS NOT NULL
GROUP BY ROLLUP (queue), week, ROLLUP (day, interval_start);

-- Kaplan-Meier on whole seconds: an answer shows when an agent was ready, and any other exit censors that.
CREATE OR REPLACE TEMP TABLE offers AS
WITH daily_exits AS (
    SELECT
        queue, week, day,
        CASE WHEN wait_s <= getvariable('tau_s') THEN ceil(wait_s) END AS second,
        count(*) AS exits,
        count(CASE WHEN outcome = 'answered' THEN true END) AS answers
    FROM stays
    WHERE outcome IN ('answered', 'abandoned', 'diverted') AND wait_s IS NOT NULL
    GROUP BY ALL
),
exits AS (
    SELECT queue, week, day, second, sum(exits) AS exits, sum(answers) AS answers
    FROM daily_exits
    GROUP BY ROLLUP (queue), week, ROLLUP (day), second
),
hazards AS (
    SELECT
        queue, week, day,
        CASE WHEN second IS NULL THEN 0 ELSE answers END
            / sum(exits) OVER (PARTITION BY queue, week, day ORDER BY second DESC NULLS FIRST) AS hazard
    FROM exits
)
SELECT queue, week, day, 1 - product(1 - hazard) AS offer_in_tau FROM hazards GROUP BY ALL;
