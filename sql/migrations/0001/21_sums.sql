CREATE TABLE internal.period_sums ( -- What the KPIs are made from, for one queue in one period that has data.
    grain VARCHAR NOT NULL, -- interval, day or week.
    queue VARCHAR NOT NULL, -- The queue, or (all) for the whole centre.
    week DATE NOT NULL, -- The first day of the week.
    day DATE, -- The day, in the workspace's time zone.
    interval_start TIMESTAMPTZ, -- The start of the interval.
    first_minute INTEGER NOT NULL, -- The minute of the day at which the earliest interval with data starts.
    last_minute INTEGER NOT NULL, -- The same for the latest.
    offered BIGINT NOT NULL, -- Calls that entered the queue: answered + abandoned + diverted.
    answered BIGINT, -- Calls that an agent answered.
    abandoned BIGINT, -- Calls that hung up in the queue.
    diverted BIGINT, -- Calls that left by timeout, overflow, voicemail or call-back.
    left_in_menu BIGINT, -- Calls that ended before any queue; not offered.
    blocked BIGINT, -- Calls that found no line or no place in the queue; not offered.
    unknown BIGINT, -- Unfinished or void calls; not offered.
    from_calls BIGINT NOT NULL, -- Intervals summed from calls.
    from_counts BIGINT NOT NULL, -- Intervals taken from interval counts.
    answered_in_tau BIGINT, -- Calls answered after a wait of at most tau_s.
    short_abandons BIGINT, -- Calls abandoned after at most short_s.
    abandoned_in_tau BIGINT, -- Calls abandoned after at most tau_s.
    diverted_in_tau BIGINT, -- Calls diverted after at most tau_s.
    answered_untimed BIGINT, -- Answered calls not known to be inside or outside tau_s.
    abandoned_untimed BIGINT, -- Abandoned calls without a wait.
    diverted_untimed BIGINT, -- Diverted calls without a wait.
    waits BIGINT, -- Offered calls with a wait.
    wait_s DOUBLE, -- The sum of their waits.
    answered_waits BIGINT, -- Answered calls with a wait.
    answered_wait_s DOUBLE, -- The sum of their waits.
    handled BIGINT, -- Answered calls with a handle time.
    handle_s DOUBLE, -- The sum of their handle times: talk + hold + wrap-up, in seconds.
    talks BIGINT, -- Answered calls with a talk time.
    talk_s DOUBLE, -- The sum of their talk times.
    hold_s DOUBLE, -- The sum of their hold times.
    wrap_s DOUBLE, -- The sum of their wrap-up times.
    identified BIGINT, -- Offered calls with a caller id.
    repeat_calls BIGINT, -- Offered calls whose caller had another offered call, in any queue, in the 24 hours before.
    max_wait_s DOUBLE, -- The longest wait of an offered call, in seconds.
    wait_p50_s DOUBLE, -- The median wait of answered calls.
    wait_p90_s DOUBLE, -- Their 90th percentile.
    wait_p95_s DOUBLE, -- Their 95th percentile.
    offer_in_tau DOUBLE -- The Kaplan-Meier probability that an agent is ready within tau_s.
);

CREATE VIEW internal.filled_sums AS -- period_sums, and zeros for covered periods without calls.
WITH covered_days AS (
    FROM internal.coverage WHERE status IN ('open', 'partial', 'zero')
),
covered AS (
    SELECT 'interval' AS grain, queue, intervals.week, day, interval_start
    FROM covered_days JOIN intervals USING (day)
    WHERE minute_of_day BETWEEN from_minute AND until_minute
    UNION ALL
    SELECT 'day', queue, week, day, NULL FROM covered_days
    UNION ALL
    SELECT DISTINCT 'week', queue, week, NULL::DATE, NULL::TIMESTAMPTZ FROM covered_days
),
zeros AS (
    -- A count that the queue's export never gives stays NULL, also when there were no calls.
    SELECT queue, 0 * max(COLUMNS([
        'offered', 'answered', 'abandoned', 'diverted', 'left_in_menu', 'blocked', 'unknown', 'identified',
        'answered_in_tau', 'short_abandons', 'abandoned_in_tau', 'handled', 'handle_s'
    ]))
    FROM internal.period_sums WHERE grain = 'week' GROUP BY queue
)
SELECT * FROM internal.period_sums
UNION ALL BY NAME
SELECT * FROM covered JOIN zeros USING (queue)
WHERE NOT EXISTS (
    FROM internal.period_sums AS known
    WHERE known.grain = covered.grain AND known.queue = covered.queue AND known.week = covered.week
        AND known.day IS NOT DISTINCT FROM covered.day
        AND known.interval_start IS NOT DISTINCT FROM covered.interval_start
);
