-- Data dated in the future, and exported intervals that straddle ours. Both point to a wrong zone or date order.
SELECT queue, day, format('there is data for {}, which is in the future. Check the order of day and month', day) AS detail
FROM calendar
WHERE queue = '(all)' AND status IN ('open', 'partial') AND day > getvariable('today') + 1
UNION ALL
SELECT DISTINCT
    queue, day,
    format('the intervals exported for {} do not start on the local clock''s; each counts where it starts', day)
FROM (
    SELECT *, internal.slot_of(interval_start, (SELECT interval_minutes FROM workspace_settings)) AS slot
    FROM interval_counts
) AS exported
JOIN internal.slots USING (slot)
WHERE interval_minutes <= 60
    AND (epoch_us(exported.interval_start) - epoch_us(slots.interval_start)) % (60000000::BIGINT * interval_minutes) <> 0
