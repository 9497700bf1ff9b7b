-- How many rows each week holds, among $weeks or, if that is NULL, in all.
WITH instants AS (
    SELECT arrived_at AS instant FROM calls UNION ALL SELECT interval_start FROM interval_counts
),
quarter_hours AS (
    SELECT internal.slot_of(instant, 15) AS quarter_hour, count(*) AS rows_held
    FROM instants
    WHERE instant >= coalesce(list_min($weeks::DATE[]) - 1, '-infinity')::TIMESTAMPTZ
    GROUP BY ALL
)
SELECT week_of(to_timestamp(900 * quarter_hour)::DATE) AS week, sum(rows_held)
FROM quarter_hours
WHERE $weeks IS NULL OR list_contains($weeks, week)
GROUP BY ALL
ORDER BY week;
