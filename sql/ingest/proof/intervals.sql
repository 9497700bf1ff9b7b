-- What the physical tests need to know of the first $rows staged intervals.
SELECT
    sum(calls) FILTER (coalesce(answered, abandoned) IS NOT NULL) AS offered,
    sum(coalesce(answered, 0) + coalesce(abandoned, 0)) AS ended,
    bool_and(answered IS NOT NULL AND abandoned IS NOT NULL) FILTER (calls > 0) AS has_both,
    sum(band_counts[-1]) AS in_bands,
    sum(coalesce(answered, calls)) FILTER (band_counts[-1] IS NOT NULL) AS answered_with_bands,
    count(*) FILTER (aht_s > 0) AS timed,
    median(aht_s) FILTER (aht_s > 0) AS talk_s,
    median(asa_s) AS wait_s
FROM staged WHERE row_no < $rows AND status IS NULL
