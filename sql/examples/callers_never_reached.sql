-- A call-back list: callers whose latest call, in the last seven days of data, was abandoned.
SELECT caller, arg_max(queue, arrived_at) AS queue, max(arrived_at) AS last_call_at, count(*) AS calls
FROM dated_calls
WHERE caller IS NOT NULL AND outcome IN ('answered', 'abandoned') AND day > (SELECT max(day) - 7 FROM calendar)
GROUP BY caller
HAVING arg_max(outcome, arrived_at) = 'abandoned'
ORDER BY calls DESC, last_call_at;
