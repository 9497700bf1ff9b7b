-- What the physical tests need to know of the first $rows staged calls.
WITH calls AS (FROM staged WHERE row_no < $rows AND status IS NULL),
clock AS (
    -- Times that are cut to the minute can make two calls seem to overlap by as much.
    SELECT if(bool_and(epoch(arrived_at) % 60 = 0) OR bool_and(round(epoch(arrived_at) - coalesce(menu_s, 0)) % 60 = 0), 65, 5) AS slack_s
    FROM calls WHERE outcome = 'answered'
),
talks AS (
    SELECT line, agent, talk_s, epoch(arrived_at) + wait_s AS answered_s, answered_s + talk_s AS ended_s
    FROM calls WHERE outcome = 'answered' AND agent IS NOT NULL AND wait_s IS NOT NULL AND talk_s > 0
),
overlapping AS (
    SELECT line FROM talks, clock
    QUALIFY talk_s > slack_s AND lag(ended_s) OVER (PARTITION BY agent ORDER BY answered_s, ended_s) - answered_s > slack_s
)
SELECT
    count(*) AS calls,
    count(*) FILTER (outcome = 'answered') AS answered,
    count(agent) AS with_agent,
    count(*) FILTER (outcome = 'answered' AND agent IS NULL) AS without_agent,
    min(line) FILTER (outcome = 'answered' AND agent IS NULL) AS without_agent_line,
    (SELECT count(*) FROM talks) AS talks,
    (SELECT count(*) FROM overlapping) AS overlapping,
    (SELECT min(line) FROM overlapping) AS overlapping_line,
    count(*) FILTER (outcome = 'answered' AND ring_s > wait_s + 2) AS rang_longer, -- both may be rounded
    min(line) FILTER (outcome = 'answered' AND ring_s > wait_s + 2) AS rang_longer_line,
    count(*) FILTER (round(epoch(arrived_at)) % 300 = 0) AS on_grid,
    count(DISTINCT (queue, arrived_at)) AS cells,
    count(coalesce(call_id, agent, caller)) AS identified,
    count(*) FILTER (outcome = 'answered' AND talk_s > 0) AS timed,
    median(talk_s) FILTER (outcome = 'answered' AND talk_s > 0) AS talk_s,
    median(wait_s) FILTER (outcome IN ('answered', 'abandoned')) AS wait_s,
    if(count(*) >= 20, [min(hour(arrived_at)), max(hour(arrived_at))], NULL) AS hours
FROM calls
