-- Chooses between call_sums and count_sums, adds them up to days, weeks and the whole centre, and stores them.

CREATE OR REPLACE TEMP MACRO added_up(parts) AS TABLE
SELECT
    queue, week, day, interval_start,
    min(first_minute) AS first_minute,
    max(last_minute) AS last_minute,
    max(max_wait_s) AS max_wait_s,
    -- One part that does not know its outcomes makes the total unknown.
    CASE WHEN NOT bool_or(offered > 0 AND COLUMNS('^(answered|abandoned|diverted|left_in_menu|blocked|unknown)$') IS NULL)
        THEN sum(COLUMNS('^(answered|abandoned|diverted|left_in_menu|blocked|unknown)$'))::BIGINT
    END AS '\1',
    -- DOUBLE holds these counts exactly, and is much faster than the HUGEINT of a plain sum.
    sum(COLUMNS(* EXCLUDE (
        queue, week, day, interval_start, first_minute, last_minute, max_wait_s,
        answered, abandoned, diverted, left_in_menu, blocked, unknown
    )))::DOUBLE
FROM query_table(parts)
GROUP BY queue, week, day, interval_start;

CREATE OR REPLACE TEMP TABLE chosen_sums AS
WITH candidates AS (
    SELECT * EXCLUDE (interval_end, minute_of_day), minute_of_day AS first_minute, minute_of_day AS last_minute
    FROM (FROM call_sums UNION ALL BY NAME FROM count_sums) JOIN intervals USING (interval_start)
),
sources AS (
    -- Calls tell more than counts, so a queue's day comes from them unless they are clearly incomplete.
    SELECT
        queue, day,
        (sum(from_calls) > 0 AND sum(offered * from_calls) >= 0.9 * sum(offered * from_counts))::INTEGER AS from_calls
    FROM candidates
    GROUP BY queue, day
    -- Counts for the whole centre would count again what named queues already hold.
    QUALIFY queue <> '(all)' OR max(candidates.from_calls) = 1 OR count(*) OVER (PARTITION BY day) = 1
)
FROM candidates SEMI JOIN sources USING (queue, day, from_calls);

CREATE OR REPLACE TEMP TABLE queue_days AS
WITH parts AS (SELECT * REPLACE (NULL::TIMESTAMPTZ AS interval_start) FROM chosen_sums) FROM added_up(parts);

INSERT INTO internal.period_sums BY NAME
WITH count_parts AS (
    -- Several rows of counts can fall in one interval.
    FROM chosen_sums WHERE from_counts = 1
),
centre_parts AS (
    SELECT * REPLACE (NULL::VARCHAR AS queue) FROM chosen_sums
    UNION ALL BY NAME
    SELECT * REPLACE (NULL::VARCHAR AS queue) FROM queue_days
    UNION ALL BY NAME
    SELECT * REPLACE (NULL::VARCHAR AS queue, NULL::DATE AS day) FROM queue_days
),
week_parts AS (
    SELECT * REPLACE (NULL::DATE AS day) FROM queue_days
),
sums AS (
    FROM chosen_sums WHERE from_calls = 1
    UNION ALL BY NAME FROM added_up(count_parts)
    UNION ALL BY NAME FROM queue_days
    UNION ALL BY NAME FROM added_up(week_parts)
    UNION ALL BY NAME FROM added_up(centre_parts)
)
SELECT
    CASE WHEN sums.day IS NULL THEN 'week' WHEN sums.interval_start IS NULL THEN 'day' ELSE 'interval' END AS grain,
    sums.* REPLACE (coalesce(sums.queue, '(all)') AS queue),
    waits_s[1] AS wait_p50_s,
    waits_s[2] AS wait_p90_s,
    waits_s[3] AS wait_p95_s,
    offer_in_tau
FROM sums
LEFT JOIN percentiles
    ON percentiles.week = sums.week AND percentiles.queue IS NOT DISTINCT FROM sums.queue
    AND percentiles.day IS NOT DISTINCT FROM sums.day
    AND percentiles.interval_start IS NOT DISTINCT FROM sums.interval_start
LEFT JOIN (SELECT *, NULL::TIMESTAMPTZ AS interval_start FROM offers) AS offers
    ON offers.week = sums.week AND offers.queue IS NOT DISTINCT FROM sums.queue
    AND offers.day IS NOT DISTINCT FROM sums.day AND offers.interval_start IS NOT DISTINCT FROM sums.interval_start
WHERE sums.queue IS DISTINCT FROM '(all)';
