-- Every KPI is defined here, for all three grains at once, as a ratio of sums.
CREATE VIEW internal.kpis AS -- One queue in one interval, day or week.
WITH weighted AS (
    -- Up to a tenth of an outcome's calls may lack a wait: the others of that outcome stand for them.
    SELECT
        *,
        CASE WHEN answered_untimed = 0 THEN 1
            WHEN answered_untimed <= answered / 10 THEN answered / (answered - answered_untimed)
        END AS answered_weight,
        CASE WHEN abandoned_untimed = 0 THEN 1
            WHEN abandoned_untimed <= abandoned / 10 THEN abandoned / (abandoned - abandoned_untimed)
        END AS abandoned_weight,
        CASE WHEN diverted_untimed = 0 THEN 1
            WHEN diverted_untimed <= diverted / 10 THEN diverted / (diverted - diverted_untimed)
        END AS diverted_weight,
        answered_in_tau * answered_weight AS in_tau,
        answered_waits >= 0.9 * answered AS answers_timed,
        answers_timed AND from_counts = 0 AS answers_listed,
        answered_weight + abandoned_weight + diverted_weight IS NOT NULL AND from_counts = 0 AS all_listed
    FROM internal.filled_sums
)
SELECT
    grain, queue, week, day, interval_start,
    CASE WHEN from_counts = 0 THEN 'calls' WHEN from_calls = 0 THEN 'counts' WHEN from_calls > 0 THEN 'mixed'
    END AS source, -- calls, counts (an interval file) or mixed; NULL for a period without rows.
    offered, answered, abandoned, diverted, left_in_menu, blocked, unknown,
    CASE WHEN answered_weight > 0 OR offered = 0 THEN answered_in_tau END AS answered_in_tau,
    CASE WHEN abandoned_weight > 0 OR offered = 0 THEN short_abandons END AS short_abandons,
    CASE WHEN abandoned_weight > 0 OR offered = 0 THEN abandoned_in_tau END AS abandoned_in_tau,
    in_tau / nullif(offered, 0) AS sl1, -- Answered within tau_s / offered.
    in_tau / nullif(offered - weighted.short_abandons * abandoned_weight, 0)
        AS sl2, -- Answered within tau_s / (offered - short abandons).
    in_tau / nullif(offered - weighted.abandoned_in_tau * abandoned_weight, 0)
        AS sl3, -- Answered within tau_s / (offered - abandoned within tau_s).
    in_tau / nullif(answered, 0) AS sl4, -- Answered within tau_s / answered.
    CASE WHEN all_listed THEN offer_in_tau
    END AS sl5, -- The share that would be answered within tau_s if they did not leave: a Kaplan-Meier estimate, NULL for intervals.
    (in_tau + weighted.abandoned_in_tau * abandoned_weight + diverted_in_tau * diverted_weight) / nullif(offered, 0)
        AS sl6, -- Left the queue within tau_s, by any route / offered.
    abandoned / nullif(offered, 0) AS sl7, -- Abandoned / offered.
    CASE WHEN answers_timed THEN answered_wait_s / nullif(answered_waits, 0)
    END AS asa_s, -- Average speed of answer: the mean wait of answered calls, in seconds.
    CASE WHEN all_listed THEN wait_s / nullif(waits, 0)
    END AS mean_wait_s, -- The mean wait of offered calls, however they ended, in seconds.
    CASE WHEN answers_listed THEN wait_p50_s
    END AS wait_p50_s, -- The shortest wait that half of answered calls did not exceed, in seconds.
    CASE WHEN answers_listed THEN wait_p90_s
    END AS wait_p90_s, -- The shortest wait that 90% of answered calls did not exceed, in seconds.
    CASE WHEN answers_listed THEN wait_p95_s
    END AS wait_p95_s, -- The shortest wait that 95% of answered calls did not exceed, in seconds.
    CASE WHEN all_listed THEN max_wait_s END AS max_wait_s,
    handled, handle_s,
    handle_s / nullif(handled, 0) AS aht_s, -- Average handle time: talk + hold + wrap-up per handled call, in seconds.
    talk_s / nullif(talks, 0) AS mean_talk_s, -- Seconds of talk per handled call.
    hold_s / nullif(talks, 0) AS mean_hold_s, -- Seconds on hold per handled call.
    wrap_s / nullif(talks, 0) AS mean_wrap_s, -- Seconds of wrap-up per handled call.
    identified, repeat_calls,
    repeat_calls / nullif(identified, 0) AS repeat_rate -- Repeat calls / offered calls with a caller id.
FROM weighted;

CREATE VIEW kpi_interval AS -- One queue in one interval of a covered day. Calls count where they arrived.
SELECT
    queue, interval_start, interval_end, intervals.day, intervals.week, minute_of_day, complete,
    kpis.* EXCLUDE (grain, queue, week, day, interval_start)
FROM internal.kpis
JOIN intervals USING (interval_start)
JOIN (SELECT queue, day AS covered_day, complete FROM internal.coverage) USING (queue)
WHERE grain = 'interval' AND covered_day = kpis.day;

CREATE VIEW kpi_daily AS -- One queue on one covered day; gaps and closed days have no row.
SELECT queue, day, kpis.week, complete, kpis.* EXCLUDE (grain, queue, week, day, interval_start)
FROM internal.kpis
JOIN internal.coverage USING (queue, day)
WHERE grain = 'day'
ORDER BY day, queue;

CREATE VIEW kpi_weekly AS -- One queue in one week that has a covered day.
SELECT queue, week, week_label, complete, gap_days, kpis.* EXCLUDE (grain, queue, week, day, interval_start)
FROM internal.kpis
JOIN calendar_weeks USING (queue, week)
WHERE grain = 'week'
ORDER BY week, queue;

CREATE MACRO internal.handle_time(talk_s, hold_s, wrap_s) AS talk_s + coalesce(hold_s, 0) + coalesce(wrap_s, 0);

CREATE VIEW kpi_agent AS -- One agent on one day, over all queues.
SELECT
    agent, day, week,
    count(*) AS answered, -- Calls that the agent answered.
    count(talk_s) AS handled, -- Those with a handle time.
    sum(internal.handle_time(talk_s, hold_s, wrap_s)) AS handle_s, -- The sum of their handle times, in seconds.
    handle_s / nullif(handled, 0) AS aht_s, -- Average handle time: talk + hold + wrap-up per handled call, in seconds.
    avg(talk_s) AS mean_talk_s, -- Seconds of talk per handled call.
    sum(hold_s + 0 * talk_s) / handled AS mean_hold_s, -- Seconds on hold per handled call.
    sum(wrap_s + 0 * talk_s) / handled AS mean_wrap_s, -- Seconds of wrap-up per handled call.
    sum((talk_s < 10)::INTEGER)::BIGINT AS short_calls, -- Calls with under 10 seconds of talk.
    count(DISTINCT queue) AS queues, -- How many queues the agent answered.
    to_timestamp(min(epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0))) AS first_answer_at, -- The first answer.
    to_timestamp(max(epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0))) AS last_answer_at -- The last answer.
FROM dated_calls
WHERE outcome = 'answered' AND agent IS NOT NULL
GROUP BY agent, day, week;
