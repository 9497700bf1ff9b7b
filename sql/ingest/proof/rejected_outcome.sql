-- The outcome that lost the largest share of its rows, of those that lost $least or more.
-- Those that the mapping does not know count as one. Damaged rows have none.
WITH outcomes AS (
    SELECT
        outcome::VARCHAR AS outcome, count(*) AS calls,
        count(status) AS rejected, mode(status) AS reason, min(line) FILTER (status IS NOT NULL) AS line
    FROM staged
    WHERE status IS NULL OR (
        length(status) > 1 AND NOT starts_with(status, $wrong_width) AND (outcome IS NOT NULL OR arrived_at IS NOT NULL)
    )
    GROUP BY 1
)
SELECT
    outcome, calls, rejected, reason, line, sum(calls) OVER () AS all_calls,
    coalesce(sum(rejected) FILTER (rejected < calls) OVER (), 0) AS scattered
FROM outcomes QUALIFY rejected >= $least ORDER BY rejected / calls DESC, rejected DESC, outcome LIMIT 1
