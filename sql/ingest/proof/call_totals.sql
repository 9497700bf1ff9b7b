-- The figures by which one reading of a file of calls differs from another.
WITH calls AS (FROM staged WHERE status IS NULL AND outcome IN ('answered', 'abandoned', 'diverted'))
SELECT
    count(*) AS offered,
    count(*) FILTER (outcome = 'answered') AS answered,
    count(*) FILTER (outcome = 'abandoned') AS abandoned,
    avg(wait_s) AS mean_wait_s,
    avg(wait_s) FILTER (outcome = 'answered') AS asa_s,
    avg(talk_s + coalesce(hold_s, 0) + coalesce(wrap_s, 0)) FILTER (outcome = 'answered') AS aht_s,
    if(count(wait_s) > 0, count(*) FILTER (outcome = 'answered' AND wait_s <= $tau_s) / count(*), NULL) AS in_time,
    $tau_s AS tau_s,
    count(DISTINCT queue) AS queues,
    avg(epoch(arrived_at)) AS mean_time_s
FROM calls
