-- The ten intervals in which most callers were not answered in time.
SELECT day, TIME '00:00' + to_minutes(minute_of_day) AS starts, offered, offered - answered_in_tau AS missed, sl1, abandoned
FROM kpi_interval
WHERE queue = '(all)' AND missed > 0
ORDER BY missed DESC, interval_start
LIMIT 10;
