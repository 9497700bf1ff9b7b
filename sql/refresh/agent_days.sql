-- Cuts the logged spans at midnight, and takes the time on calls out of the ready time.

INSERT INTO internal.agent_days BY NAME
WITH span_days AS (
    SELECT *, unnest(generate_series(to_timestamp(start_s)::DATE, to_timestamp(end_s)::DATE, INTERVAL 1 DAY))::DATE AS day
    FROM internal.agent_spans WHERE NOT rostered
),
pieces AS (
    SELECT
        agent, day, state,
        greatest(start_s, epoch(day::TIMESTAMPTZ)) AS from_s, least(end_s, epoch((day + 1)::TIMESTAMPTZ)) AS to_s
    FROM span_days WHERE to_s > from_s
),
-- Some exports of states also tell of wrap-up and outbound calls, which the log of calls may lack.
busy_states AS (
    SELECT agent, epoch_us(occurred_at) / 1e6 AS start_s,
        coalesce(start_s + duration_s, lead(start_s) OVER (PARTITION BY agent ORDER BY occurred_at, line), start_s) AS end_s
    FROM ingest.events WHERE assembler = 'states'
    QUALIFY detail = 'busy'
),
-- Calls may overlap, so each counts only from the end of those before it.
busy AS (
    SELECT
        agent, end_s AS to_s,
        greatest(start_s, max(end_s) OVER (
            PARTITION BY agent ORDER BY start_s, end_s ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )) AS from_s
    FROM (FROM agent_calls UNION ALL FROM busy_states)
),
busy_so_far AS (
    SELECT *, sum(to_s - from_s) OVER (PARTITION BY agent ORDER BY from_s) AS total_s FROM busy WHERE to_s > from_s
),
edges AS (
    SELECT agent, day, state, unnest([from_s, to_s]) AS at_s, unnest([-1, 1]) AS sign, to_s - from_s AS length_s
    FROM pieces
),
sums AS (
    SELECT
        edges.agent, day,
        bool_or(state = 'unknown') AS is_unknown,
        sum(length_s) / 2 AS logged_s,
        sum(if(state = 'paused', length_s, 0)) / 2 AS pause_s,
        coalesce(sum(sign * (total_s - greatest(to_s - at_s, 0))) FILTER (state = 'ready'), 0) AS busy_s
    FROM edges ASOF LEFT JOIN busy_so_far ON busy_so_far.agent = edges.agent AND at_s >= from_s
    GROUP BY ALL
),
named AS (
    SELECT day, count(*) AS named_calls, bool_or(agent NOT IN (SELECT agent FROM given_events)) AS has_unlogged
    FROM dated_calls WHERE outcome = 'answered' AND agent IS NOT NULL GROUP BY day
),
-- If most who log in never answer, while others answer and never log in, they are the same people under two names.
unmatched AS (
    SELECT agent, day, agent NOT IN (SELECT agent FROM agent_calls) AS never_answers
    FROM sums JOIN named USING (day) WHERE has_unlogged
    QUALIFY never_answers AND avg(never_answers::INTEGER) OVER (PARTITION BY day) > 0.5
),
-- Time without calls is idle only on a day whose calls are known, with their agents.
known_days AS (
    SELECT day
    FROM (SELECT DISTINCT day FROM sums)
    LEFT JOIN (FROM internal.period_sums WHERE grain = 'day' AND queue = '(all)') AS centre USING (day)
    LEFT JOIN (SELECT day, status FROM internal.coverage WHERE queue = '(all)') USING (day)
    LEFT JOIN named USING (day)
    CROSS JOIN event_log
    WHERE if(offered IS NULL, has_calls OR status = 'closed', coalesce(named_calls, 0) >= 0.9 * answered)
)
SELECT
    agent, day, week_of(day) AS week,
    known_days.day IS NOT NULL AS calls_known,
    never_answers IS NOT NULL AS is_unmatched,
    CASE WHEN NOT is_unknown THEN logged_s END AS logged_in_s,
    CASE WHEN NOT is_unknown THEN pause_s END AS paused_s,
    CASE WHEN NOT is_unknown AND (calls_known AND NOT is_unmatched OR day IN (SELECT to_timestamp(start_s)::DATE FROM busy_states))
        THEN greatest(round(logged_s - pause_s - busy_s, 3), 0)
    END AS idle_s
FROM sums LEFT JOIN known_days USING (day) LEFT JOIN unmatched USING (agent, day);
