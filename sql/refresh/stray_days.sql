-- Decides where the data starts and ends. A few rows beyond a silence at either end probably have a wrong date.

CREATE OR REPLACE TEMP TABLE special_days AS
SELECT day, bool_or(is_listed) AS is_listed
FROM (
    SELECT day, false AS is_listed FROM holidays
    UNION ALL SELECT unnest(closed_days), true FROM internal.calendar_settings
)
GROUP BY day;

-- The calls of the day that the median call came on, which any number of nearly empty days cannot move.
CREATE OR REPLACE TEMP TABLE typical_days AS
SELECT queue, min(offered) AS typical_calls
FROM (
    FROM internal.period_sums WHERE grain = 'day'
    QUALIFY sum(offered) OVER (PARTITION BY queue ORDER BY offered) >= sum(offered) OVER (PARTITION BY queue) / 2
)
GROUP BY queue;

DELETE FROM internal.stray_days;
INSERT INTO internal.stray_days
WITH centre AS (
    SELECT grain, day, first_minute, last_minute, offered, from_counts FROM internal.period_sums WHERE queue = '(all)'
),
weekday_shares AS (
    SELECT isodow(day) AS weekday, sum(offered) / max(sum(offered)) OVER () AS busyness
    FROM centre WHERE grain = 'day' GROUP BY weekday
),
time_shares AS (
    SELECT
        first_minute AS minute,
        (sum(sum(offered)) OVER (ORDER BY minute) - sum(offered)) / sum(sum(offered)) OVER () AS share_before,
        1 - sum(sum(offered)) OVER (ORDER BY minute) / sum(sum(offered)) OVER () AS share_after
    FROM centre WHERE grain = 'interval' GROUP BY minute
),
-- Each day is looked at twice: as the first of a stray end (direction 1) and as the last of a stray start (-1).
edges AS (
    SELECT
        direction, day, if(direction = 1, first_minute, last_minute) AS minute,
        abs(day - lag(day) OVER outwards) - 1 AS silent_days,
        sum(offered) OVER beyond AS calls_beyond,
        max(offered) OVER beyond AS peak_beyond,
        -- Calls on most days, as in a pilot, are no slips of the pen.
        count(*) OVER beyond <= greatest(3, (max(day) OVER beyond - min(day) OVER beyond) / 3)
            AND count(*) OVER next_fortnight <= 3 AS is_scattered,
        -- One row of a report holds many calls, but is still a single slip.
        count(*) OVER beyond = 1 AND first_minute = last_minute AND from_counts > 0 AS is_one_interval,
        sum(offered) OVER (PARTITION BY direction) AS all_calls
    FROM centre, (VALUES (1), (-1)) AS directions(direction)
    WHERE grain = 'day'
    WINDOW
        outwards AS (PARTITION BY direction ORDER BY direction * (day - DATE '2000-01-01')),
        next_fortnight AS (outwards RANGE BETWEEN CURRENT ROW AND 13 FOLLOWING),
        beyond AS (outwards ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
),
small_ends AS (
    FROM edges, (SELECT typical_calls FROM typical_days WHERE queue = '(all)')
    WHERE all_calls > 0 AND calls_beyond <= all_calls / 10
        AND (calls_beyond <= 2 * typical_calls OR peak_beyond <= typical_calls / 10)
),
silences AS (
    -- The working days that passed without a call, with the part of the day itself.
    SELECT
        direction, small_ends.day, peak_beyond, is_scattered, is_one_interval, typical_calls,
        sum(busyness * CASE WHEN step > 0 THEN 1 WHEN direction = 1 THEN share_before ELSE share_after END) AS days_missed
    FROM (SELECT *, unnest(range(least(silent_days, 366) + 1))::INTEGER AS step FROM small_ends) AS small_ends
    JOIN time_shares USING (minute)
    JOIN weekday_shares ON weekday = isodow(small_ends.day - direction * step)
    ANTI JOIN special_days ON special_days.day = small_ends.day - direction * step
    GROUP BY ALL
),
closures AS (
    -- Callers keep ringing a closed centre now and then. Their last few calls are no more astray than the first.
    FROM silences WHERE NOT is_scattered AND days_missed BETWEEN 1 AND 15 AND peak_beyond <= typical_calls / 20
),
breaks AS (
    -- The longer the silence, the more rows may be astray: after half a year, a whole day's export.
    FROM silences
    WHERE days_missed * typical_calls >= 12 AND peak_beyond <= CASE
        WHEN days_missed >= if(is_one_interval, 15, 120) THEN 2 * typical_calls
        WHEN days_missed >= 15 AND is_scattered THEN typical_calls / 2
        WHEN days_missed >= 15 THEN typical_calls / 20
        WHEN NOT is_scattered THEN NULL
        WHEN EXISTS (
            FROM closures WHERE closures.direction = silences.direction AND silences.direction * (silences.day - closures.day) > 0
        ) THEN NULL
        WHEN days_missed >= 1 AND is_one_interval THEN typical_calls / 3
        WHEN days_missed >= 1 THEN greatest(typical_calls / 20, least(typical_calls / 3, 2))
        WHEN days_missed >= 0.25 THEN least(typical_calls / 20, 2)
    END
)
SELECT day FROM centre
WHERE grain = 'day' AND EXISTS (FROM breaks WHERE direction * (centre.day - breaks.day) >= 0);
