-- The rows of a file of calls that have no time, such as totals, and the ways to count the others.
SELECT
    count(*) FILTER (status IS NOT NULL AND arrived_at IS NULL) AS notes,
    count(*) FILTER (status IS NULL) AS loaded,
    count(arrived_at) AS listed
FROM staged
