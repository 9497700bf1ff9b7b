-- Calls with a negative duration, or one so long that the call was probably left open.
WITH suspects AS (
    SELECT
        *,
        least(wait_s, talk_s, hold_s, wrap_s) AS shortest_s,
        internal.handle_time(talk_s, hold_s, wrap_s) AS handle_s
    FROM calls
    WHERE arrived_at >= getvariable('starts_at') AND arrived_at < getvariable('ends_at')
        AND (shortest_s < 0 OR wait_s > getvariable('longest_wait_s') OR handle_s > getvariable('longest_handle_s'))
)
SELECT
    queue, arrived_at::DATE AS day, call_id, arrived_at, wait_s, talk_s, hold_s, wrap_s, file, line,
    format(
        'a call on {} {} ({}, line {}); it counts in the KPIs as exported',
        day,
        CASE
            WHEN shortest_s < 0 THEN 'has a negative duration'
            WHEN wait_s > getvariable('longest_wait_s') THEN format('waited {:.1f} hours', wait_s / 3600)
            ELSE format('took {:.1f} hours to handle', handle_s / 3600)
        END,
        parse_filename(file), line
    ) AS detail
FROM suspects
