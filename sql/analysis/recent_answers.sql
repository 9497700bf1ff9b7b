-- One agent's answers in one queue. An answer counts half as much for every $half_life_days of its age.
WITH daily AS (
    SELECT agent, queue, day, count(*) AS calls FROM dated_calls
    WHERE outcome = 'answered' AND agent IS NOT NULL AND day >= $since GROUP BY ALL
)
SELECT agent, queue, round(sum(calls * 0.5 ** (($last_day - day) / $half_life_days)), 6) AS calls
FROM daily GROUP BY ALL
