-- One agent and queue of a team: the calls answered, those expected had the agent taken the team's mix
-- of calls in each hour worked, and the hours worked.
WITH answered AS (
    SELECT team, agent, queue, epoch(arrived_at)::BIGINT // 3600 AS hour, count(*) AS calls
    FROM dated_calls JOIN teams USING (queue)
    WHERE outcome = 'answered' AND agent IS NOT NULL AND day >= $since GROUP BY ALL
),
worked AS (SELECT team, agent, hour, sum(calls) AS calls FROM answered GROUP BY ALL),
mix AS (
    SELECT team, queue, hour, sum(calls) / sum(sum(calls)) OVER (PARTITION BY team, hour) AS share
    FROM answered GROUP BY team, queue, hour
),
expected AS (
    SELECT team, agent, queue, round(sum(calls * share), 6) AS expected
    FROM worked JOIN mix USING (team, hour) GROUP BY ALL
),
observed AS (SELECT team, agent, queue, sum(calls)::BIGINT AS calls FROM answered GROUP BY ALL),
hours AS (SELECT team, agent, count(*) AS hours FROM worked GROUP BY ALL)
SELECT team, agent, queue, coalesce(calls, 0) AS calls, expected, hours
FROM expected LEFT JOIN observed USING (team, agent, queue) JOIN hours USING (team, agent)
