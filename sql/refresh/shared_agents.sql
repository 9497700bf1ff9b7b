-- The share of one queue's answers, in the weeks around $day, that came from agents of another of $queues.
WITH answers AS (
    SELECT queue, agent, count(*) / sum(count(*)) OVER (PARTITION BY queue) AS share
    FROM dated_calls
    WHERE outcome = 'answered' AND agent IS NOT NULL AND list_contains($queues, queue)
        AND arrived_at BETWEEN ($day::DATE - 28)::TIMESTAMPTZ AND ($day::DATE + 21)::TIMESTAMPTZ
    GROUP BY queue, agent
)
SELECT one.queue, other.queue, sum(least(one.share, other.share))
FROM answers AS one JOIN answers AS other USING (agent)
GROUP BY ALL
