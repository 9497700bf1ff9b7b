-- A queue of some size that is still forecast, although the centre's days from $week on end without calls for it.
WITH latest AS (
    SELECT queue, max(day) AS last_day, median(offered) AS usual_calls FROM kpi_daily WHERE offered > 0 GROUP BY queue
)
SELECT queue, last_day
FROM latest
JOIN calendar USING (queue)
SEMI JOIN (FROM calendar WHERE queue = '(all)' AND status = 'open') AS centre USING (day)
WHERE status = 'gap' AND day > last_day AND day >= $week
    AND queue NOT IN (SELECT queue FROM queue_changes WHERE change <> 'started')
    AND usual_calls >= (SELECT usual_calls / 50 FROM latest WHERE queue = '(all)')
GROUP BY queue, last_day, usual_calls
ORDER BY usual_calls DESC, queue
