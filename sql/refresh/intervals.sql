-- Lays out the intervals of the days from the variable first_day to last_day, which are whole weeks.

CREATE OR REPLACE TEMP TABLE new_slots AS
WITH instants AS (
    -- A margin of a day on each side holds every zone's offset.
    SELECT range AS slot, to_timestamp(range * 60 * gcd(getvariable('interval_minutes'), 15)) AS slot_start
    FROM range(
        internal.slot_of(getvariable('first_day')::TIMESTAMP - INTERVAL 1 DAY, getvariable('interval_minutes')),
        internal.slot_of(getvariable('last_day')::TIMESTAMP + INTERVAL 2 DAY, getvariable('interval_minutes'))
    )
),
on_the_clock AS (
    SELECT
        *,
        slot_start::TIMESTAMP AS clock,
        clock::DATE AS day,
        (60 * hour(clock) + minute(clock)) // getvariable('interval_minutes') * getvariable('interval_minutes')
            AS minute_of_day,
        -- When clocks go back, intervals up to an hour come twice; a longer one is stretched.
        CASE WHEN getvariable('interval_minutes') <= 60 THEN epoch_us(clock) - epoch_us(slot_start) END AS pass
    FROM instants
)
SELECT
    slot, day, minute_of_day,
    week_of(day) AS week,
    min(slot_start) OVER same_interval AS interval_start,
    max(slot_start) OVER same_interval + to_minutes(gcd(getvariable('interval_minutes'), 15)) AS interval_end
FROM on_the_clock
WHERE day BETWEEN getvariable('first_day') AND getvariable('last_day')
WINDOW same_interval AS (PARTITION BY day, minute_of_day, pass);

INSERT INTO internal.slots BY NAME SELECT slot, interval_start, day, week FROM new_slots ORDER BY slot;
INSERT INTO intervals BY NAME SELECT DISTINCT * EXCLUDE (slot) FROM new_slots ORDER BY interval_start;

SET VARIABLE starts_at = (SELECT min(interval_start) FROM new_slots);
SET VARIABLE ends_at = (SELECT max(interval_end) FROM new_slots);
