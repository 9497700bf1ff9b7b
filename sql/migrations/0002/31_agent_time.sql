CREATE TABLE internal.agent_spans ( -- A stretch in which one agent was logged in, and in one state.
    agent VARCHAR NOT NULL, -- The agent.
    rostered BOOLEAN NOT NULL, -- It comes from a roster, not from logged events.
    state VARCHAR NOT NULL, -- ready (not paused, so also on calls), paused, or unknown (too long to be believed).
    start_s DOUBLE NOT NULL, -- Its start, in seconds since 1970.
    end_s DOUBLE NOT NULL -- Its end.
);

CREATE TABLE internal.agent_days ( -- One agent on one day on which they were logged in.
    agent VARCHAR NOT NULL, -- The agent.
    day DATE NOT NULL, -- The day, in the workspace's time zone.
    week DATE NOT NULL, -- The first day of the week.
    calls_known BOOLEAN NOT NULL, -- The day's calls are loaded, with their agents.
    is_unmatched BOOLEAN NOT NULL, -- The calls seem to know the agent by another name.
    logged_in_s DOUBLE, -- Seconds logged in to any queue, pauses included; NULL without logged events.
    idle_s DOUBLE, -- Seconds logged in and neither paused nor on a call or its wrap-up.
    paused_s DOUBLE -- Seconds paused in every queue that the agent was logged in to.
);

CREATE OR REPLACE VIEW kpi_agent AS -- One agent on one day with an answered call or logged-in time, over all queues.
WITH answers AS (
    SELECT
        agent, day, week,
        count(*) AS answered,
        count(talk_s) AS handled,
        sum(internal.handle_time(talk_s, hold_s, wrap_s)) AS handle_s,
        avg(talk_s) AS mean_talk_s,
        sum(hold_s + 0 * talk_s) / handled AS mean_hold_s,
        sum(wrap_s + 0 * talk_s) / handled AS mean_wrap_s,
        sum((talk_s < 10)::INTEGER)::BIGINT AS short_calls,
        count(DISTINCT queue) AS queues,
        to_timestamp(min(epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0))) AS first_answer_at,
        to_timestamp(max(epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0))) AS last_answer_at
    FROM dated_calls
    WHERE outcome = 'answered' AND agent IS NOT NULL
    GROUP BY agent, day, week
)
SELECT
    agent, day, week,
    coalesce(answers.answered, no_calls) AS answered, -- Calls that the agent answered; NULL if the day's calls name no agents.
    coalesce(answers.handled, no_calls) AS handled, -- Those with a handle time.
    handle_s, -- The sum of their handle times, in seconds.
    handle_s / nullif(answers.handled, 0) AS aht_s, -- Average handle time: talk + hold + wrap-up per handled call, in seconds.
    mean_talk_s, -- Seconds of talk per handled call.
    mean_hold_s, -- Seconds on hold per handled call.
    mean_wrap_s, -- Seconds of wrap-up per handled call.
    CASE WHEN answers.answered IS NULL THEN no_calls ELSE answers.short_calls END AS short_calls, -- Calls with under 10 seconds of talk.
    coalesce(answers.queues, no_calls) AS queues, -- How many queues the agent answered.
    first_answer_at, -- The first answer.
    last_answer_at, -- The last answer.
    logged_in_s,
    CASE WHEN coalesce(answers.handled >= 0.9 * answers.answered, true) THEN agent_days.idle_s END AS idle_s,
    paused_s
FROM answers
FULL JOIN (SELECT *, CASE WHEN calls_known AND NOT is_unmatched THEN 0 END AS no_calls FROM internal.agent_days) AS agent_days
    USING (agent, day, week);
