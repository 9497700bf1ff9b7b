-- KPIs for a period of your own, here the month. Divide sums; never average the daily ratios.
SELECT
    strftime(day, '%Y-%m') AS month,
    queue,
    sum(offered) AS calls,
    sum(answered_in_tau) / nullif(sum(offered) FILTER (answered_in_tau IS NOT NULL), 0) AS sl1,
    sum(abandoned) / nullif(sum(offered) FILTER (abandoned IS NOT NULL), 0) AS sl7,
    sum(handle_s) / nullif(sum(handled), 0) AS aht_s
FROM kpi_daily
GROUP BY ALL
ORDER BY month, queue;
