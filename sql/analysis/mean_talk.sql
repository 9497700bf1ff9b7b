-- One row: the mean time for which an answered call holds its line with an agent.
SELECT avg(talk_s + coalesce(hold_s, 0)) FROM dated_calls
WHERE day >= $since AND outcome = 'answered' AND talk_s + coalesce(hold_s, 0) <= $max_call_s
