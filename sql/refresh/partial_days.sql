-- Finds the days whose data starts late or stops early, by comparing them with nearby days.

CREATE OR REPLACE TEMP TABLE partial_days AS
WITH neighboured AS (
    SELECT
        *,
        coalesce(lag(status) OVER by_day, 'gap') = 'gap' AS follows_gap,
        coalesce(lead(status) OVER by_day, 'gap') = 'gap' AS precedes_gap
    FROM day_status
    WHERE status <> 'closed'
    WINDOW by_day AS (PARTITION BY queue ORDER BY day)
),
suspects AS (
    SELECT queue, day, neighboured.offered, first_minute, last_minute, follows_gap, precedes_gap
    FROM neighboured JOIN days_with_data USING (queue, day)
    WHERE is_steady AND usually_closed IS NOT true
        -- Short hours on a holiday are no sign of a fault.
        AND (follows_gap OR precedes_gap OR (usual_calls >= 20 AND neighboured.offered < usual_calls / 2 AND NOT is_special))
),
peers AS (
    -- The same weekday within four weeks or, in a very short log, any other day.
    SELECT suspects.*, other.day AS peer_day
    FROM suspects
    CROSS JOIN (SELECT range::INTEGER AS shift FROM range(-28, 29) WHERE range <> 0 AND (range % 7 = 0 OR abs(range) < 7))
    JOIN days_with_data AS other ON other.queue = suspects.queue AND other.day = suspects.day + shift
    QUALIFY shift % 7 = 0 OR NOT bool_or(shift % 7 = 0) OVER (PARTITION BY suspects.queue, suspects.day)
),
peer_calls AS (
    SELECT
        peers.*,
        sum(sums.offered) AS total,
        sum(CASE WHEN sums.first_minute < peers.first_minute THEN sums.offered ELSE 0 END) AS earlier,
        sum(CASE WHEN sums.first_minute > peers.last_minute THEN sums.offered ELSE 0 END) AS later,
        -- A day that is quiet throughout also starts later and stops earlier, by chance alone.
        least(1, (peers.offered + 1) / (total - earlier - later + 1)) AS level
    FROM peers
    JOIN internal.period_sums AS sums ON sums.grain = 'interval' AND sums.queue = peers.queue AND sums.day = peer_day
    GROUP BY peers.queue, peers.day, peers.offered, peers.first_minute, peers.last_minute, follows_gap, precedes_gap, peer_day
),
days_before AS (
    -- The calls after the suspect's last, on the days of the five weeks before it.
    SELECT
        suspects.queue, suspects.day, suspects.day - sums.day AS age, sum(sums.offered) AS total,
        sum(if(sums.first_minute > suspects.last_minute, sums.offered, 0)) AS later
    FROM (FROM suspects, (SELECT range::INTEGER AS shift FROM range(1, 36))) AS suspects
    JOIN internal.period_sums AS sums
        ON sums.grain = 'interval' AND sums.queue = suspects.queue AND sums.day = suspects.day - shift
    GROUP BY ALL
),
closing_earlier AS (
    -- The days just before, or the same day last week, stopped as early: the hours changed, and nothing is missing.
    SELECT queue, day
    FROM days_before
    JOIN (VALUES (1, 4), (7, 7)) AS spans(first_age, last_age) ON (age - 1) % 7 + 1 BETWEEN first_age AND last_age
    GROUP BY queue, day, first_age
    HAVING sum(total) FILTER (age <= 7) * sum(later) FILTER (age > 7) / sum(total) FILTER (age > 7)
        >= greatest(5, 20 * sum(later) FILTER (age <= 7))
),
judged AS (
    SELECT
        queue, day, first_minute, last_minute,
        CASE WHEN queue = '(all)' THEN 5 ELSE 12 END AS fewest_missed,
        median(total * level) AS due,
        -- A cut is likely beside a gap. Elsewhere most of the day must be missing, and nearly all for one queue.
        CASE WHEN queue = '(all)' THEN 0.5 ELSE 0.9 END AS most,
        median(earlier * level) >= greatest(fewest_missed, due * if(follows_gap, 0.02, most)) AS starts_late,
        median(later * level) >= greatest(fewest_missed, due * if(precedes_gap, 0.02, most))
            AND (queue, day) NOT IN (SELECT (queue, day) FROM closing_earlier) AS stops_early
    FROM peer_calls
    GROUP BY queue, day, first_minute, last_minute, follows_gap, precedes_gap
)
SELECT
    queue, day,
    CASE WHEN starts_late THEN first_minute ELSE 0 END AS from_minute,
    CASE WHEN stops_early THEN last_minute ELSE 1439 END AS until_minute
FROM judged
WHERE starts_late OR stops_early
UNION ALL
-- A lone day has nothing to be compared with, so only its own span is vouched for.
SELECT queue, day, first_minute, last_minute FROM days_with_data
WHERE queue = '(all)' AND (SELECT count(DISTINCT day) FROM days_with_data) = 1;
