-- Says for each queue and day whether it has data and, if not, whether that means no calls or no export.

CREATE OR REPLACE TEMP TABLE day_status AS
WITH service AS (
    SELECT queue, max(day) FILTER (change = 'started') AS started_on, max(day) FILTER (change <> 'started') AS stopped_on
    FROM queue_changes GROUP BY queue
),
expectations AS (
    SELECT
        own.*,
        centre.status AS centre_status,
        own.queue = '(all)' OR is_regular IS NOT false AS is_regular,
        (day <= started_on OR day >= stopped_on) IS TRUE AS at_an_end,
        -- On a day when the other queues are quiet too, less is expected of this one.
        CASE WHEN centre.status = 'open' AND NOT own.has_data AND NOT own.is_special AND own.usually_closed IS NOT true
            THEN own.usual_calls * least(1, (centre.offered + 1) / greatest(centre.usual_calls - own.usual_calls, 1))
        END AS missed_calls,
        count(own.offered) OVER (PARTITION BY own.queue ORDER BY day) AS silence
    FROM usual_days AS own
    JOIN centre_days AS centre USING (day)
    LEFT JOIN queue_lives USING (queue)
    LEFT JOIN service USING (queue)
    WHERE own.has_data OR (day < started_on OR day > stopped_on) IS NOT true
),
silences AS (
    -- Chance does not explain a run of empty days on which a dozen calls were due.
    SELECT
        *,
        coalesce(is_regular AND missed_calls IS NOT NULL AND sum(missed_calls) OVER same_silence >= 12, false) AS unexplained,
        count(missed_calls) OVER same_silence > 30 AS is_paused
    FROM expectations
    WINDOW same_silence AS (PARTITION BY queue, silence)
),
habits AS (
    -- Exports do not go missing time and again: such a queue is only switched on now and then.
    SELECT queue, count(DISTINCT silence) FILTER (unexplained) >= 4 AND count_if(unexplained) > count_if(has_data) / 5
        AS is_on_and_off
    FROM silences GROUP BY queue
)
SELECT
    queue, day, week, offered, usual_calls, is_special, usually_closed,
    is_regular AND NOT (is_on_and_off OR at_an_end) AS is_steady,
    CASE
        WHEN centre_status <> 'open' THEN centre_status
        WHEN has_data THEN 'open'
        WHEN unexplained AND NOT is_on_and_off THEN 'gap'
        ELSE 'zero'
    END AS status
FROM silences JOIN habits USING (queue)
-- A queue that is silent for over 30 working days, as a seasonal one is, was out of service.
WHERE NOT (unexplained AND is_paused);
