-- One queue and handle time, to the second, with the answered calls that took so long.
SELECT queue, round(internal.handle_time(talk_s, hold_s, wrap_s)) AS handle_s, count(*) AS calls
FROM dated_calls
WHERE outcome = 'answered' AND day >= $since AND internal.handle_time(talk_s, hold_s, wrap_s) >= 0
GROUP BY ALL
