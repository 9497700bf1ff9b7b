-- Says for each queue and day whether it has data and, if not, whether that means no calls or no export.

CREATE OR REPLACE TEMP TABLE days_with_data AS
SELECT queue, day, week, offered, first_minute, last_minute, from_calls, from_counts
FROM internal.period_sums WHERE grain = 'day';

CREATE OR REPLACE TEMP TABLE all_days AS
WITH span AS (
    SELECT unnest(generate_series(min(day), max(day), INTERVAL 1 DAY))::DATE AS day FROM days_with_data
)
SELECT queue, day, week_of(day) AS week, isodow(day) AS weekday, offered, offered IS NOT NULL AS has_data
FROM (SELECT DISTINCT queue FROM days_with_data) CROSS JOIN span
LEFT JOIN days_with_data USING (queue, day);

CREATE OR REPLACE TEMP TABLE usual_volumes AS
WITH medians AS (
    -- Weeks without any data say nothing about a weekday.
    SELECT queue, weekday, median(coalesce(offered, 0)) AS calls, count(*) AS days
    FROM all_days SEMI JOIN days_with_data USING (queue, week)
    GROUP BY ALL
)
SELECT
    queue, weekday,
    -- One empty Wednesday does not show that Wednesdays are closed.
    CASE WHEN days = 1 AND calls = 0 AND weekday <= 5 THEN avg(calls) OVER same_queue ELSE calls END AS usual_calls,
    usual_calls <= 0.01 * max(calls) OVER same_queue AS usually_closed
FROM medians
WINDOW same_queue AS (PARTITION BY queue);

CREATE OR REPLACE TEMP TABLE day_status AS
WITH compared AS (
    FROM all_days LEFT JOIN usual_volumes USING (queue, weekday)
),
expectations AS (
    SELECT
        own.*,
        centre.has_data AS centre_has_data,
        centre.usually_closed AS centre_usually_closed,
        -- On a day when the other queues are quiet too, less is expected of this one.
        CASE WHEN centre.has_data AND NOT own.has_data
            THEN own.usual_calls * least(1, (centre.offered + 1) / greatest(centre.usual_calls - own.usual_calls, 1))
        END AS missed_calls,
        count(own.offered) OVER (PARTITION BY own.queue ORDER BY day) AS silence,
        count(own.offered) OVER (PARTITION BY own.queue) AS last_silence
    FROM compared AS own JOIN compared AS centre USING (day)
    WHERE centre.queue = '(all)'
),
silences AS (
    -- Chance does not explain a run of empty days on which a dozen calls were due.
    SELECT
        *,
        coalesce(sum(missed_calls) OVER same_silence, 0) >= 12 AS unexplained,
        silence IN (0, last_silence) AND count(*) OVER same_silence > 15 AS outside_service
    FROM expectations
    WINDOW same_silence AS (PARTITION BY queue, silence)
)
SELECT
    queue, day, week, offered, usual_calls,
    CASE
        WHEN has_data THEN 'open'
        WHEN NOT centre_has_data THEN CASE WHEN centre_usually_closed THEN 'closed' ELSE 'gap' END
        WHEN unexplained AND NOT coalesce(usually_closed, false) THEN 'gap'
        ELSE 'zero'
    END AS status
FROM silences
-- A queue that is silent for over two weeks at either end of the data was not yet, or no longer, in service.
WHERE has_data OR NOT (unexplained AND outside_service);
