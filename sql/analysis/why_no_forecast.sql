-- The one of $queues with the most history, and why its forecast was declined. Other reasons are only caveats.
SELECT if(code IN ('short_history', 'under_a_week', 'hours_without_data'), NULL, reason)
FROM forecast_fit
LEFT JOIN (SELECT queue, code FROM result_notes WHERE table_name = 'forecast_fit' AND column_name = 'reason') USING (queue)
WHERE queue IN $queues
ORDER BY days DESC, queue LIMIT 1
