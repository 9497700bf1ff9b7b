-- Every KPI is defined here, for all three grains at once, as a ratio of sums.
CREATE OR REPLACE VIEW internal.kpis AS -- One queue in one interval, day or week.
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
        -- An interval report need not count its answered calls.
        CASE WHEN from_calls = 0 THEN coalesce(answered, offered - abandoned, offered) ELSE answered END AS answers,
        answered_waits >= 0.9 * answers AS answers_timed,
        from_counts > 0 AND coalesce(answered, abandoned) IS NOT NULL AND (answers_timed OR answers = 0)
            AND waits - coalesce(answered_waits, 0) >= CASE WHEN from_calls = 0 THEN 0.9 ELSE 1 END * (offered - answers)
            AS all_reported,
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
    CASE WHEN all_listed OR all_reported THEN wait_s / nullif(waits, 0)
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

COMMENT ON COLUMN history.patience_fit.queued IS 'Calls that had to wait; from an interval report, all calls.';
COMMENT ON COLUMN patience_fit.queued IS 'Calls that had to wait; from an interval report, all calls.';
COMMENT ON COLUMN history.patience_fit.reason IS 'Why there is no estimate, or how one was made from an interval report.';
COMMENT ON COLUMN patience_fit.reason IS 'Why there is no estimate, or how one was made from an interval report.';
