-- One of the seven days from $week, with the whole centre's KPIs. It is `known` if nothing of it is missing.
WITH days AS (SELECT $week::DATE + range::INTEGER AS day, '(all)' AS queue FROM range(7))
SELECT
    day,
    coalesce(calendar.status, CASE WHEN calendar_weeks.complete THEN 'closed' ELSE 'outside' END) AS status,
    coalesce(calendar.complete OR calendar.status = 'closed', calendar_weeks.complete, false) AS known,
    kpi_daily.* EXCLUDE (queue, day, week, complete)
FROM days
LEFT JOIN calendar USING (queue, day)
LEFT JOIN kpi_daily USING (queue, day)
LEFT JOIN calendar_weeks ON calendar_weeks.queue = days.queue AND calendar_weeks.week = $week
ORDER BY day
