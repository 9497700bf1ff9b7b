-- One agent of $queues: their timed calls and mean handle time, in which no call counts for over $longest_s.
SELECT count(*) AS calls, avg(least(internal.handle_time(talk_s, hold_s, wrap_s), $longest_s)) AS aht_s
FROM dated_calls
WHERE outcome = 'answered' AND agent IS NOT NULL AND talk_s IS NOT NULL
    AND queue IN (SELECT unnest($queues::VARCHAR[])) AND day >= $since
GROUP BY agent
