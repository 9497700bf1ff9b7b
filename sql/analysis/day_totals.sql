-- One queue, as its place in $queues, on one complete day, numbered from $since.
WITH numbered AS (SELECT unnest($queues::VARCHAR[]) AS queue, unnest(range(len($queues))) AS number)
SELECT number AS queue, day - $since AS cell, offered::DOUBLE AS calls, answered::DOUBLE AS answered
FROM kpi_daily JOIN numbered USING (queue)
WHERE complete AND day BETWEEN $since AND $last_day
