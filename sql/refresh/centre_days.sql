-- Says for each day whether the centre was open or closed, or its data is missing.

CREATE OR REPLACE TEMP TABLE days_with_data AS
SELECT
    queue, day, week, offered, first_minute, last_minute, from_calls, from_counts,
    -- Callers ring a closed centre too, so answers tell better whether it was open.
    if(sum(answered) OVER (PARTITION BY queue) > 0, coalesce(answered, offered), offered) AS served
FROM internal.period_sums ANTI JOIN internal.stray_days USING (day) WHERE grain = 'day';

-- Whole weeks, so it has the days of the first and last week that the data does not reach.
CREATE OR REPLACE TEMP TABLE all_days AS
WITH span AS (
    SELECT
        unnest(generate_series(min(week), max(week) + 6, INTERVAL 1 DAY))::DATE AS day,
        min(days_with_data.day) AS first_day, max(days_with_data.day) AS last_day
    FROM days_with_data
)
SELECT
    queue, day, week_of(day) AS week, isodow(day) AS weekday, offered, served, offered IS NOT NULL AS has_data,
    day BETWEEN first_day AND last_day AS is_reached, is_listed IS NOT NULL AS is_special, is_listed IS TRUE AS is_listed
FROM (SELECT DISTINCT queue FROM days_with_data) CROSS JOIN span
LEFT JOIN days_with_data USING (queue, day)
LEFT JOIN special_days USING (day);

CREATE OR REPLACE TEMP TABLE usual_volumes AS
WITH medians AS (
    -- Holidays, and weeks with no more than a trickle of calls, say nothing about a weekday.
    SELECT queue, weekday, median(coalesce(offered, 0)) AS calls, median(coalesce(served, 0)) AS answers, count(*) AS days
    FROM all_days
    SEMI JOIN (FROM days_with_data JOIN typical_days USING (queue) WHERE offered >= typical_calls / 20) USING (queue, week)
    WHERE is_reached AND NOT is_special
    GROUP BY ALL
)
SELECT
    queue, weekday, days AS days_seen,
    -- One empty Wednesday does not show that Wednesdays are closed.
    CASE WHEN days = 1 AND calls = 0 AND weekday <= 5 THEN avg(calls) OVER same_queue ELSE calls END AS usual_calls,
    CASE WHEN days = 1 AND calls = 0 AND weekday <= 5 THEN avg(answers) OVER same_queue ELSE answers END AS usual_answers,
    usual_answers <= 0.01 * max(answers) OVER same_queue AS mostly_closed
FROM medians
WINDOW same_queue AS (PARTITION BY queue);

-- Working weeks change, so the nearest weeks overrule the whole history on whether a weekday is closed.
CREATE OR REPLACE TEMP TABLE usual_days AS
WITH ordinary AS (
    SELECT
        queue, day, weekday,
        coalesce(served, 0) <= 0.01 * typical_calls AS is_idle, coalesce(served, 0) >= 5 + 0.01 * typical_calls AS is_busy
    FROM all_days JOIN typical_days USING (queue)
    SEMI JOIN (FROM days_with_data WHERE served > 0) USING (queue, week)
    WHERE is_reached AND NOT is_special AND typical_calls >= 12
),
nearby AS (
    SELECT
        queue, day, weekday, is_idle, is_busy,
        lag(is_busy) OVER same_weekday AS busy_before, lag(is_busy, 2) OVER same_weekday AS busy_second_before,
        lag(is_idle, 2) OVER same_weekday AS second_before, lag(is_idle) OVER same_weekday AS before,
        lead(is_idle) OVER same_weekday AS after, lead(is_idle, 2) OVER same_weekday AS second_after
    FROM ordinary
    WINDOW same_weekday AS (PARTITION BY queue, weekday ORDER BY day)
)
SELECT
    all_days.*, usual_calls, usual_answers, days_seen,
    CASE
        -- An ordinary day: three idle in a row, or the latest two, are a habit; one among busy ones is not.
        WHEN nearby.day = all_days.day THEN CASE
            WHEN is_idle AND ((before AND (second_before OR after IS NOT false)) OR (after AND second_after IS NOT false)) THEN true
            WHEN busy_before AND busy_second_before AND after IS NOT true THEN false
            ELSE mostly_closed
        END
        -- Any other day follows the last two ordinary ones, if they agree.
        WHEN is_idle AND before THEN true
        WHEN is_busy AND busy_before THEN false
        ELSE mostly_closed
    END AS usually_closed
FROM all_days
LEFT JOIN usual_volumes USING (queue, weekday)
ASOF LEFT JOIN nearby ON nearby.queue = all_days.queue AND nearby.weekday = all_days.weekday AND nearby.day <= all_days.day;

CREATE OR REPLACE TEMP TABLE centre_days AS
WITH silences AS (
    SELECT *, count(offered) OVER (ORDER BY day) AS silence, count_if(served > 0) OVER (ORDER BY day) AS absence
    FROM usual_days WHERE queue = '(all)' AND is_reached
),
shutdowns AS (
    -- Working days without an answer: callers kept ringing, so the exports did not stop; or they bridge the year's end.
    SELECT absence
    FROM silences
    WHERE coalesce(served, 0) = 0 AND usually_closed IS NOT true
    GROUP BY absence
    HAVING (count_if(has_data) >= greatest(3, count(*) / 2) AND min(usual_answers) >= 12)
        OR (count_if(is_special AND NOT is_listed) >= 5 AND count_if(NOT is_special) <= 5)
),
judged AS (
    SELECT
        *,
        count_if(NOT (has_data OR is_special OR usually_closed IS TRUE)) OVER (PARTITION BY silence) AS unexplained_days,
        coalesce(usual_answers, median(served) OVER ()) AS answers_due,
        CASE
            WHEN absence IN (FROM shutdowns) AND coalesce(served, 0) = 0 THEN 'closed'
            WHEN has_data THEN if(is_special AND served < answers_due / 20, 'closed', 'open')
            -- A holiday in the middle of weeks without exports is as unknown as they are.
            WHEN is_listed OR usually_closed OR (is_special AND unexplained_days <= 8) THEN 'closed'
            -- A day that seldom has more than a few calls has none now and then.
            WHEN days_seen >= 3 AND sum(usual_calls) FILTER (NOT has_data) OVER (PARTITION BY silence) < 6 THEN 'zero'
            ELSE 'gap'
        END AS status
    FROM silences
)
SELECT
    day, offered, usual_calls, status, is_special, usually_closed,
    -- A day that shows which queues are in service. The last day may have only just begun.
    coalesce(
        status = 'open' AND NOT (is_special OR usually_closed) AND usual_calls > 0
            AND offered >= usual_calls / if(day = max(day) OVER (), 2, 20),
        false
    ) AS is_working
FROM judged;
