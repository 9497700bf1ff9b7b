-- Mean calls in each hour of the week. Hours without calls count as zero; days without an export do not count.
SELECT dayname(day) AS weekday, minute_of_day // 60 AS hour, sum(offered) / count(DISTINCT day) AS mean_calls
FROM kpi_interval
WHERE queue = '(all)' AND complete
GROUP BY isodow(day), weekday, hour
HAVING mean_calls > 0
ORDER BY isodow(day), hour;
