-- A queue of some size that started or stopped from four weeks before $week on. A successor's start is not news.
SELECT
    queue, change, day, calls_per_day,
    coalesce(list(successor ORDER BY share DESC, successor) FILTER (successor IS NOT NULL), []) AS successors
FROM queue_changes
WHERE day >= $week::DATE - 28
    AND NOT (change = 'started' AND queue IN (SELECT successor FROM queue_changes WHERE successor IS NOT NULL))
    AND calls_per_day >= (SELECT median(offered) / 50 FROM kpi_daily WHERE queue = '(all)' AND offered > 0)
GROUP BY queue, change, day, calls_per_day
ORDER BY change = 'started', calls_per_day DESC, queue
