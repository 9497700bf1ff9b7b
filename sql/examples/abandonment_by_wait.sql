-- Of the callers still waiting at the start of each half minute, the share who hung up within it.
SELECT
    30 * floor(wait_s / 30) AS from_s,
    sum(count(*)) OVER (ORDER BY from_s DESC) AS still_waiting,
    count(*) FILTER (outcome = 'abandoned') AS hung_up,
    hung_up / still_waiting AS share
FROM calls
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND wait_s > 0
GROUP BY from_s
ORDER BY from_s;
