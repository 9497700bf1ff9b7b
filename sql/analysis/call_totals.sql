-- One queue's calls since $since: offered, with a caller id, with a wait, and from interval files; and hang-ups without a wait.
SELECT
    queue, sum(offered) AS offered, coalesce(sum(identified), 0) AS identified,
    coalesce(sum(offered) FILTER (asa_s IS NOT NULL OR mean_wait_s IS NOT NULL), 0) AS timed,
    coalesce(sum(offered) FILTER (source = 'counts'), 0) AS counted,
    coalesce(sum(abandoned) FILTER (source = 'calls' AND short_abandons IS NULL), 0) AS untimed_hang_ups
FROM kpi_daily WHERE day >= $since GROUP BY queue
