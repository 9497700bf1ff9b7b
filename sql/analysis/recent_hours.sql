-- One team in one clock hour since $since, as rates. $teams and $queues pair each queue with its team.
WITH members AS (SELECT unnest($teams::VARCHAR[]) AS team, unnest($queues::VARCHAR[]) AS queue),
demand AS (
    SELECT
        team, interval_start, day, minute_of_day // 60 AS hour,
        any_value(epoch(interval_end) - epoch(interval_start)) / 3600 AS hours,
        sum(offered) AS offered, sum(abandoned) AS abandoned, sum(answered_in_tau) AS in_time
    FROM kpi_interval JOIN members USING (queue) WHERE day >= $since
    GROUP BY team, interval_start, day, hour
    QUALIFY bool_or(complete) OR NOT bool_or(bool_or(complete)) OVER (PARTITION BY team)
)
SELECT
    team, dayname(day) AS weekday, hour::INTEGER AS hour, sum(offered) / sum(hours) AS calls_per_hour,
    sum(abandoned) / sum(hours) AS abandoned_per_hour, sum(in_time) / nullif(sum(offered), 0) AS sl1,
    sum(agents) / count(*) AS agents
FROM demand LEFT JOIN agents_on_duty USING (team, interval_start)
GROUP BY team, day, hour
QUALIFY sum(sum(offered)) OVER (PARTITION BY team, dayname(day), hour) > 0
ORDER BY team, day, hour
