-- Calls answered while the same agent was still talking on the call before.
WITH talks AS (
    SELECT
        hash(agent) AS agent_key,
        -- Whole seconds sort faster.
        try_cast(epoch_us(arrived_at) / 1e6 + wait_s AS BIGINT) AS answered_s,
        try_cast(answered_s + talk_s AS BIGINT) AS ended_s,
        rowid AS row_key
    FROM calls
    WHERE outcome = 'answered' AND agent IS NOT NULL AND wait_s IS NOT NULL AND talk_s > 0
        AND arrived_at >= getvariable('starts_at') - INTERVAL 24 HOUR AND arrived_at < getvariable('ends_at')
),
overlapping AS (
    -- An empty OVER keeps its input's order, and is quicker than a window for each agent.
    SELECT row_key, least(ended_s, lag(ended_s) OVER ()) - answered_s AS overlap_s
    FROM (FROM talks ORDER BY agent_key, answered_s, ended_s)
    QUALIFY agent_key = lag(agent_key) OVER () AND overlap_s > getvariable('overlap_s')
)
SELECT
    queue, arrived_at::DATE AS day, agent, call_id, arrived_at, overlap_s, file, line, true AS is_note,
    format(
        'agent {} was on two calls at once for {} s on {} ({}, line {}), which suggests a shared log-in or a call left open',
        agent, overlap_s, day, parse_filename(file), line
    ) AS detail
FROM calls JOIN overlapping ON row_key = calls.rowid
WHERE arrived_at >= getvariable('starts_at')
