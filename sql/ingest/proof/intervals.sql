-- What the physical tests need to know of the first $rows staged intervals.
WITH intervals AS (
    SELECT
        *, interval_start::DATE AS day,
        calls - lag(calls) OVER (PARTITION BY queue, day ORDER BY interval_start) AS rise
    FROM staged WHERE row_no < $rows AND status IS NULL
),
days AS (SELECT day - lag(day) OVER (ORDER BY day) AS apart FROM (SELECT DISTINCT day FROM intervals))
SELECT
    sum(calls) FILTER (coalesce(answered, abandoned) IS NOT NULL) AS offered,
    sum(coalesce(answered, 0) + coalesce(abandoned, 0)) AS ended,
    bool_and(answered IS NOT NULL AND abandoned IS NOT NULL) FILTER (calls > 0) AS has_both,
    sum(band_counts[-1]) AS in_bands,
    sum(coalesce(answered, calls)) FILTER (band_counts[-1] IS NOT NULL) AS answered_with_bands,
    count(*) FILTER (aht_s > 0) AS timed,
    median(aht_s) FILTER (aht_s > 0) AS talk_s,
    median(asa_s) AS wait_s,
    count(DISTINCT day) AS days,
    (SELECT min(apart) FROM days) AS least_days_apart,
    bool_and(interval_start::TIMESTAMP = day) AS at_midnight,
    count(rise) AS steps,
    count(*) FILTER (rise > 0) AS rises,
    count(*) FILTER (rise < 0) AS falls,
    if(count(*) >= 20, [min(hour(interval_start)), max(hour(interval_start))], NULL) AS hours
FROM intervals
