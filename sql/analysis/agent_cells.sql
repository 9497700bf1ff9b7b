-- One team, agent, queue, hour and week since $since: the calls' handle times, without calls left open.
-- Tenure is known only of agents who were first seen, in any team, $new_after_days after their queue's first named agent.
WITH firsts AS (
    SELECT agent, queue, min(epoch_us(arrived_at)) AS first_us
    FROM calls WHERE outcome = 'answered' AND agent IS NOT NULL GROUP BY ALL
),
starters AS (
    SELECT agent, min(first_us) AS first_us
    FROM (SELECT *, min(first_us) OVER (PARTITION BY queue) AS queue_first_us FROM firsts)
    GROUP BY agent HAVING min(first_us) >= arg_min(queue_first_us, first_us) + $new_after_days * 86400e6
),
answers AS (
    SELECT agent, queue, interval_start, week, arrived_at, internal.handle_time(talk_s, hold_s, wrap_s) AS seconds
    FROM dated_calls WHERE outcome = 'answered' AND agent IS NOT NULL AND day >= $since
)
SELECT
    team, agent, queue, minute_of_day // 60 AS hour, answers.week,
    count(*) AS calls, sum(seconds) AS handle_s, sum(seconds * seconds) AS handle_s2,
    avg((epoch_us(arrived_at) - first_us) / (7 * 86400e6)) AS tenure_weeks
FROM answers JOIN intervals USING (interval_start) JOIN teams USING (queue)
LEFT JOIN handle_time_fit USING (queue) LEFT JOIN starters USING (agent)
WHERE seconds BETWEEN 0 AND coalesce(longest_s, $longest_s)
GROUP BY ALL ORDER BY team, agent, queue, hour, answers.week
