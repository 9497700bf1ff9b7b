-- One row: the answered calls of $queues with enough log after them, those with a caller id, and how many of
-- their callers rang within $days of the call's end, and within $days of the same moment a week later.
WITH offered AS MATERIALIZED (
    SELECT
        hash(caller) AS caller, caller IS NOT NULL AS identified, outcome = 'answered' AS answered,
        epoch(arrived_at) AS arrived_s,
        arrived_s + coalesce(wait_s, 0) + coalesce(talk_s, 0) + coalesce(hold_s, 0) + $transfer_s AS ended_s
    FROM dated_calls
    WHERE outcome IN ('answered', 'abandoned', 'diverted') AND queue IN (SELECT unnest($queues::VARCHAR[])) AND day >= $since
),
served AS (FROM offered WHERE answered AND ended_s + 86400 * (7 + $days) <= (SELECT max(arrived_s) FROM offered)),
-- The moments from which a caller is watched, among their calls, which have no weeks_later.
moments AS (
    SELECT caller, weeks_later, ended_s + 86400 * 7 * weeks_later AS at_s
    FROM served, (VALUES (0), (1)) AS weeks (weeks_later) WHERE identified
    UNION ALL SELECT caller, NULL, arrived_s FROM offered WHERE identified
),
followed AS (
    SELECT weeks_later, min(if(weeks_later IS NULL, at_s, NULL)) OVER backwards - at_s <= 86400 * $days AS rang
    FROM moments WINDOW backwards AS (PARTITION BY caller ORDER BY at_s DESC)
)
SELECT
    (SELECT count(*) FROM served) AS answered, count(*) FILTER (weeks_later = 0) AS identified,
    count(*) FILTER (weeks_later = 0 AND rang) AS again, count(*) FILTER (weeks_later = 1 AND rang) AS anyway
FROM followed
