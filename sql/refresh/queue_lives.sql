-- When each queue was in use, and which queues gained calls as another lost them.

CREATE OR REPLACE TEMP TABLE working_days AS
-- Calls as on an average working day, so that stretches of different weekdays can be compared.
SELECT queue, day, coalesce(all_days.offered, 0) AS offered, coalesce(all_days.offered, 0) * scale AS calls
FROM (SELECT day, avg(usual_calls) OVER () / usual_calls AS scale FROM centre_days WHERE is_working)
JOIN all_days USING (day)
WHERE queue <> '(all)';

SET VARIABLE lately = (SELECT (max(day) - 14)::TIMESTAMPTZ FROM days_with_data);

-- A queue's silence counts only on its own weekdays: one that never works at weekends has not stopped on Friday.
CREATE OR REPLACE TEMP TABLE own_days AS
WITH bounds AS (
    -- Test calls before a launch, and the trickle that an old number still gets, are not service.
    SELECT queue, min(day) AS first_day, max(day) AS last_day, typical_calls
    FROM days_with_data JOIN typical_days USING (queue)
    WHERE queue <> '(all)' AND offered >= typical_calls / 10
    GROUP BY queue, typical_calls
),
placed AS (
    SELECT *, day BETWEEN first_day AND last_day AS is_within FROM bounds JOIN working_days USING (queue)
)
SELECT queue, day, offered, first_day, last_day, is_within, count_if(is_within) OVER (PARTITION BY queue) AS life_days
FROM placed
WINDOW same_weekday AS (PARTITION BY queue, isodow(day))
QUALIFY count_if(is_within) OVER same_weekday < 2
    OR count_if(is_within AND offered >= typical_calls / 10) OVER same_weekday > count_if(is_within) OVER same_weekday / 5
    -- A queue without a weekday of its own keeps one day, and so a row below.
    OR day = min(day) FILTER (is_within) OVER (PARTITION BY queue);

CREATE OR REPLACE TEMP TABLE queue_lives AS
WITH shared_exports AS (
    -- The queues whose latest rows came in one file with another queue's, and so cannot be late on their own.
    SELECT unnest(list(DISTINCT queue)) AS queue
    FROM (
        SELECT queue, file, arrived_at AS dated_at FROM internal.named_calls
        UNION ALL SELECT queue, file, interval_start FROM internal.named_counts
    )
    WHERE dated_at >= getvariable('lately')
    GROUP BY file HAVING count(DISTINCT queue) > 1
),
lives AS (
    SELECT
        queue, first_day, last_day, life_days,
        count(*) FILTER (day < first_day) AS days_before,
        count(*) FILTER (day > last_day) AS days_after,
        count(*) FILTER (is_within) AS days_within,
        count(*) FILTER (is_within AND offered > 0) AS days_used,
        coalesce(avg(offered) FILTER (is_within), 0) AS calls_per_day,
        coalesce(avg(offered) FILTER (day < first_day), 0) AS trickle_before,
        coalesce(avg(offered) FILTER (day > last_day), 0) AS trickle_after,
        first_day - min(day) > 7 AS starts_weeks_in,
        max(day) - last_day > 7 AS ends_weeks_early
    FROM own_days
    GROUP BY queue, first_day, last_day, life_days
)
SELECT
    queue, first_day, last_day, calls_per_day,
    (days_used >= 0.4 * life_days OR days_used >= greatest(6, 0.8 * days_within))
        AND (days_after = 0 OR days_used >= least(5, (days_before + days_within + days_after) / 2)) AS is_regular,
    -- Chance does not explain a silence in which a dozen calls were due.
    is_regular AND days_before * calls_per_day >= 12 AS came_late,
    is_regular AND days_after * calls_per_day >= 12 AS fell_silent,
    -- Up to a week of it may be a late export.
    came_late AND starts_weeks_in AND trickle_before < 2 AS has_started,
    fell_silent AND trickle_after < 2 AND (ends_weeks_early OR (days_after >= 4 AND queue IN (FROM shared_exports)))
        AS has_stopped
FROM lives;

CREATE OR REPLACE TEMP TABLE queue_shifts AS
WITH handovers AS (
    -- The old and the new queue may both be in use for up to four weeks.
    SELECT old.queue AS old_queue, old.last_day, least(old.last_day, min(new.first_day)) AS began
    FROM queue_lives AS old
    LEFT JOIN queue_lives AS new
        ON new.came_late AND new.first_day BETWEEN old.last_day - 28 AND old.last_day AND new.first_day > old.first_day + 2
    WHERE old.fell_silent
    GROUP BY old.queue, old.last_day
),
compared AS (
    SELECT
        old_queue, last_day, queue,
        count(*) FILTER (day < began) AS days_before,
        count(*) FILTER (day > last_day) AS days_after,
        avg(calls) FILTER (day > last_day) - avg(calls) FILTER (day < began) AS gain,
        -- Poisson noise is the least there can be.
        sqrt(greatest(var_samp(calls) FILTER (day < began), avg(calls) FILTER (day > last_day), 1)
            * (1 / days_before + 1 / days_after)) AS gain_error
    FROM handovers
    JOIN (SELECT queue AS old_queue, day FROM own_days) USING (old_queue)
    JOIN working_days USING (day)
    -- A queue may get its new name during a closure, so the fortnight after it starts with a working day.
    WHERE day >= began - 28 AND day < (SELECT min(day) + 14 FROM own_days WHERE queue = old_queue AND day > own_days.last_day)
    GROUP BY old_queue, last_day, queue
),
with_losses AS (
    SELECT *, -max(gain) FILTER (queue = old_queue) OVER (PARTITION BY old_queue) AS loss FROM compared
)
SELECT
    old_queue, with_losses.last_day, loss, queue AS new_queue, gain,
    came_late AND first_day >= with_losses.last_day - 28 AS is_new
FROM with_losses JOIN queue_lives USING (queue)
WHERE loss > 0 AND queue <> old_queue AND queue_lives.last_day > with_losses.last_day
    AND gain >= loss / 10 AND (is_new OR (days_before >= 5 AND days_after >= 2 AND gain > 4 * gain_error));
