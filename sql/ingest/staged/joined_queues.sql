-- A row is a queue that sums others: "Sales; Support" where those have rows of their own, or rows that name no queue.
WITH counts AS (SELECT queue, interval_start, calls FROM staged WHERE status IS NULL),
members AS (
    SELECT whole.queue, part.queue AS member, regexp_split_to_array(whole.queue, ' *; *') AS named
    FROM (SELECT DISTINCT queue FROM counts WHERE contains(queue, ';') OR queue = 'main') AS whole
    JOIN (SELECT DISTINCT queue FROM counts) AS part ON part.queue <> whole.queue
    WHERE list_contains(named, part.queue) OR (whole.queue = 'main' AND NOT contains(part.queue, ';'))
),
sums AS (
    SELECT members.queue, interval_start, sum(calls) AS members_calls
    FROM members JOIN counts ON counts.queue = member GROUP BY ALL
),
equal_sums AS (
    SELECT queue FROM counts LEFT JOIN sums USING (queue, interval_start)
    GROUP BY queue HAVING bool_and(calls = coalesce(members_calls, 0)) AND sum(calls) > 0
)
SELECT queue FROM members GROUP BY queue, named
HAVING if(queue = 'main', count(*) > 1 AND queue IN (FROM equal_sums), count(*) = len(named) OR queue IN (FROM equal_sums))
