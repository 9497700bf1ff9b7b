-- One team in one interval: its KPIs, and any agents and handle time from interval files.
WITH by_queue AS (
    SELECT team, queue, slots.interval_start, sum(agents * counts.interval_minutes) AS agent_minutes
    FROM internal.named_counts AS counts JOIN teams USING (queue) CROSS JOIN workspace_settings AS settings
    JOIN internal.slots ON slot = internal.slot_of(counts.interval_start, settings.interval_minutes)
    GROUP BY ALL HAVING count(agents) = count(*)
),
-- A report that nearly always repeats one figure for each of a team's queues counts the same people.
counted AS (
    SELECT team, interval_start, if(
        avg((min(agent_minutes) = max(agent_minutes))::INTEGER) OVER (PARTITION BY team) > $same_agents_share,
        max(agent_minutes), sum(agent_minutes)
    ) AS agent_minutes
    FROM by_queue GROUP BY team, interval_start
),
-- A team's measure is NULL if that of any of its queues with calls is.
kpis AS (
    SELECT
        team, interval_start, day, week, epoch(interval_start) AS start_s, epoch(interval_end) AS end_s,
        sum(offered)::BIGINT AS offered, sum(answered)::DOUBLE AS answered,
        if(bool_and(sl1 IS NOT NULL OR offered = 0), sum(sl1 * offered) / nullif(sum(offered), 0), NULL) AS observed_sl1,
        if(bool_and(sl7 IS NOT NULL OR offered = 0), sum(sl7 * offered) / nullif(sum(offered), 0), NULL) AS observed_sl7,
        if(bool_and(asa_s IS NOT NULL OR answered = 0), sum(asa_s * answered) / nullif(sum(answered), 0), NULL)
            AS observed_asa_s,
        sum(handle_s) / nullif(sum(handled), 0) AS logged_aht_s,
        if(bool_or(source = 'counts'), logged_aht_s, NULL) AS counted_aht_s
    FROM kpi_interval JOIN (SELECT team, queue FROM teams) USING (queue) WHERE day >= $since
    GROUP BY team, interval_start, interval_end, day, week
)
SELECT kpis.*, 60 * agent_minutes / (end_s - start_s) AS counted_agents
FROM kpis LEFT JOIN counted USING (team, interval_start) ORDER BY team, interval_start
