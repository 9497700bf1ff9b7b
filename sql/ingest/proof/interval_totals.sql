-- The figures by which one reading of a file of intervals differs from another.
WITH intervals AS (
    SELECT *, coalesce(answered, calls) AS served, coalesce(list_position(band_waits, $tau_s), 1) AS band
    FROM staged WHERE status IS NULL
)
SELECT
    sum(calls) AS offered,
    sum(answered) AS answered,
    sum(abandoned) AS abandoned,
    sum(asa_s * served) / nullif(sum(served) FILTER (asa_s IS NOT NULL), 0) AS asa_s,
    sum(aht_s * served) / nullif(sum(served) FILTER (aht_s IS NOT NULL), 0) AS aht_s,
    sum(band_counts[band]) / nullif(sum(calls) FILTER (band_counts[band] IS NOT NULL), 0) AS in_time,
    min(band_waits[band]) AS tau_s,
    sum(agents * interval_minutes) / 60 AS agent_hours,
    count(DISTINCT queue) AS queues,
    avg(epoch(interval_start)) AS mean_time_s,
    sum(abandon_wait_s * abandoned) AS other
FROM intervals
