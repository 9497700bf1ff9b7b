-- One agent and one team that they serve, with the team's share of their work.
WITH answering AS (
    SELECT agent, team, sum(coalesce(internal.handle_time(talk_s, hold_s, wrap_s), 0) + 1) AS work
    FROM internal.named_calls JOIN teams USING (queue) WHERE outcome = 'answered' AND agent IS NOT NULL GROUP BY ALL
),
-- Where calls name no agents, only the queues logged in to can tell.
logging_in AS (
    SELECT DISTINCT agent, team, 1 AS work
    FROM (
        SELECT DISTINCT agent, coalesce(present_name, queue) AS queue FROM agent_events LEFT JOIN internal.queue_names USING (queue)
    ) AS logins
    JOIN teams ON logins.queue = teams.queue OR team = '(all)'
    WHERE team NOT IN (SELECT team FROM answering) AND agent NOT IN (SELECT agent FROM answering)
)
SELECT agent_number AS agent, team, work / sum(work) OVER (PARTITION BY agent_number) AS share
FROM (FROM answering UNION ALL FROM logging_in) JOIN agent_numbers USING (agent)
