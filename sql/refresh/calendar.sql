-- Stores the calendar of days and weeks.

DELETE FROM internal.coverage;
INSERT INTO internal.coverage BY NAME
WITH listing_every_interval AS (
    -- An interval report that has zeros, or is never near zero, leaves out only what it does not know.
    SELECT queue FROM internal.named_counts GROUP BY queue HAVING min(calls) NOT BETWEEN 1 AND 3
),
day_lengths AS (
    SELECT day, (epoch_us(max(interval_end)) - epoch_us(min(interval_start))) / 86400e6 AS days
    FROM intervals GROUP BY day
),
reports_with_holes AS (
    SELECT queue, day
    FROM days_with_data SEMI JOIN listing_every_interval USING (queue) JOIN day_lengths USING (day)
    WHERE from_calls = 0
    WINDOW nearby AS (PARTITION BY queue, isodow(day) ORDER BY day ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING)
    QUALIFY from_counts < floor(least(days, 1) * quantile_disc(from_counts, 0.5) OVER nearby + 1e-9)
),
bounded AS (
    SELECT
        day_status.queue, day_status.day, day_status.week, day_status.offered,
        greatest(day_status.usual_calls, day_status.offered, 0) AS calls_due,
        CASE WHEN status IN ('open', 'zero') AND coalesce(own.day, centre.day, holed.day) IS NOT NULL
            THEN 'partial' ELSE status
        END AS status,
        greatest(own.from_minute, centre.from_minute, 0) AS from_minute,
        least(own.until_minute, centre.until_minute, 1439) AS until_minute,
        from_calls > 0 OR (day_status.queue NOT IN (FROM listing_every_interval) AND day_status.queue <> '(all)')
            OR (day_status.queue = '(all)' AND NOT EXISTS (FROM listing_every_interval)) AS omits_zeros
    FROM day_status
    LEFT JOIN days_with_data USING (queue, day)
    LEFT JOIN reports_with_holes AS holed ON holed.queue = day_status.queue AND holed.day = day_status.day
    LEFT JOIN partial_days AS own ON own.queue = day_status.queue AND own.day = day_status.day
    LEFT JOIN partial_days AS centre ON centre.queue = '(all)' AND centre.day = day_status.day
)
SELECT
    queue, day, week, status,
    (status IN ('open', 'zero') OR (status = 'closed' AND offered IS NOT NULL))
        -- Queues with under 2% of the calls between them cannot make the centre's day incomplete.
        AND (queue <> '(all)' OR sum(if(status IN ('gap', 'partial'), calls_due, 0)) OVER (PARTITION BY day) <= calls_due / 50)
        AS complete,
    CASE WHEN omits_zeros THEN from_minute END AS from_minute,
    CASE WHEN omits_zeros THEN until_minute END AS until_minute
FROM bounded
ORDER BY day, queue;

DELETE FROM calendar_weeks;
INSERT INTO calendar_weeks BY NAME
WITH span AS (
    SELECT min(day) AS first_day, max(day) AS last_day, count(DISTINCT day) AS days FROM days_with_data
),
public_holidays AS (
    SELECT day FROM holidays WHERE NOT starts_with(name, getvariable('year_end'))
),
shuts_on_holidays AS (
    SELECT count(*) >= 2 AND bool_and(status = 'closed')
    FROM centre_days SEMI JOIN public_holidays USING (day) WHERE NOT usually_closed AND status <> 'gap'
),
unreached_days AS (
    -- Days of the first and last week that lie outside the data, unless the centre is closed on them anyway.
    SELECT week
    FROM usual_days, span
    WHERE queue = '(all)' AND NOT is_reached AND NOT is_listed AND NOT coalesce(usually_closed, weekday > 5 AND days >= 5)
        AND NOT (day IN (FROM public_holidays) AND (FROM shuts_on_holidays))
),
cut_days AS (
    SELECT week_of(day) AS week
    FROM partial_days, span
    WHERE queue = '(all)' AND ((day = first_day AND from_minute > 0) OR (day = last_day AND until_minute < 1439))
)
SELECT
    queue, week,
    strftime(week + 3, '%G-W%V') AS week_label,
    week NOT IN (FROM unreached_days UNION FROM cut_days) AS complete,
    count_if(NOT coverage.complete AND status <> 'closed') AS gap_days
FROM internal.coverage
GROUP BY queue, week
ORDER BY week, queue;
