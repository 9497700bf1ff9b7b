-- The last day with data, if several days on which the centre is usually open have passed since.
WITH centre AS (
    FROM calendar WHERE queue = '(all)'
),
latest AS (
    SELECT max(day) AS day FROM centre WHERE status IN ('open', 'partial') AND day <= getvariable('today')
),
special_days AS (
    SELECT day FROM holidays UNION SELECT unnest(closed_days) FROM internal.calendar_settings
),
closed_weekdays AS (
    SELECT isodow(day) FROM centre ANTI JOIN special_days USING (day) GROUP BY ALL HAVING arg_max(status, day) = 'closed'
),
silent_days AS (
    SELECT unnest(generate_series(day + 1, getvariable('today') - 1, INTERVAL 1 DAY)) AS silent_day FROM latest
)
SELECT
    '(all)' AS queue,
    day,
    day < getvariable('today') - getvariable('historical_after_days') AS is_note,
    format(
        if(
            is_note,
            'the data ends on {}. That is as it should be for a historical log; for a live one, the feed is stale',
            'the feed looks stale: no calls after {} have been loaded. Check that exports still arrive'
        ),
        day
    ) AS detail
FROM latest
WHERE getvariable('stale_after_days') <= (
    SELECT count(*) FROM silent_days
    WHERE isodow(silent_day) NOT IN (FROM closed_weekdays) AND silent_day::DATE NOT IN (FROM special_days)
)
