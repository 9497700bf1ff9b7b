-- One row: the first of the latest days that hold $max_calls single calls; $since if there are none.
SELECT coalesce(min(day), $since) FROM (
    FROM kpi_daily WHERE queue = '(all)' AND source <> 'counts' AND day >= $since
    QUALIFY sum(offered) OVER (ORDER BY day DESC) - offered < $max_calls
)
