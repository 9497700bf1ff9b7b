-- One queue, time of day, outcome and bin of the gap after a call: the callers who returned in that bin,
-- and those censored there because the log stops. Of a very large log, one caller in $one_in is followed.
WITH identified AS MATERIALIZED (
    SELECT
        queue, day, hash(caller) AS caller, epoch_us(arrived_at) / 1e6 AS arrived_s,
        CASE outcome WHEN 'abandoned' THEN true WHEN 'answered' THEN false END AS abandoned,
        (coalesce(wait_s, 0) + if(abandoned, 0, coalesce(talk_s, 0) + coalesce(hold_s, 0)))::FLOAT AS stayed_s
    FROM dated_calls
    WHERE outcome IN ('answered', 'abandoned', 'diverted') AND day >= $since AND day < $before
        AND caller IS NOT NULL AND (hash(caller) >> 20) % $one_in = 0
),
callers AS (SELECT caller, count(*) AS calls FROM identified GROUP BY caller),
median_caller AS (SELECT min(calls) AS calls FROM (FROM callers QUALIFY cume_dist() OVER (ORDER BY calls) >= 0.5)),
-- A switchboard or a placeholder: it rings daily, and far more than the median caller.
shared_numbers AS (
    FROM callers
    WHERE calls > (SELECT count(*) FROM calendar WHERE queue = '(all)' AND status = 'open' AND day < $before)
        AND calls > (SELECT $shared_number_factor * calls FROM median_caller)
),
-- A day's callers can be followed until the next gap in the log, or its end.
horizons AS (
    SELECT day, least(
        (SELECT epoch(max(arrived_at)) FROM calls WHERE arrived_at < (SELECT least(max(day) + 1, $before) FROM calendar)::TIMESTAMPTZ),
        min(if(status = 'gap', epoch(day::TIMESTAMPTZ), NULL)) OVER (ORDER BY day DESC)
    ) AS seen_until_s
    FROM calendar WHERE queue = '(all)'
),
followed AS (
    SELECT
        queue, day, abandoned, arrived_s + stayed_s AS ended_s,
        lead(arrived_s) OVER (PARTITION BY caller ORDER BY arrived_s, stayed_s) AS next_s
    FROM identified ANTI JOIN shared_numbers USING (caller)
),
gaps AS (
    SELECT *, least(next_s, seen_until_s) - ended_s AS seen_s, coalesce(next_s <= seen_until_s, false) AS back
    FROM followed JOIN horizons USING (day)
    -- A stay that overlaps this one, or follows its answer at once, is a transfer.
    WHERE abandoned IS NOT NULL AND coalesce(next_s - ended_s >= if(abandoned, -1, $transfer_s), true)
)
SELECT
    queue, (floor(ended_s / 7200) % 12 * 2)::INTEGER AS hour, abandoned, gap_s,
    count_if(back)::BIGINT AS returned, count_if(NOT back)::BIGINT AS censored
FROM gaps ASOF JOIN (SELECT unnest($bin_starts_s::DOUBLE[]) AS gap_s) ON greatest(seen_s, 0) >= gap_s
GROUP BY ALL ORDER BY ALL
