-- The twenty callers who rang most, and the agent time that they took.
SELECT caller, count(*) AS calls, count(DISTINCT day) AS days, sum(talk_s) / 3600 AS talk_hours
FROM dated_calls
WHERE caller IS NOT NULL
GROUP BY caller
ORDER BY calls DESC, caller
LIMIT 20;
