CREATE TABLE history.agent_handle_times ( -- One agent in one team: their own handle time over the latest 26 weeks.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team.
    agent VARCHAR NOT NULL, -- The agent.
    calls BIGINT NOT NULL, -- Their calls with a handle time, without those left open.
    logged_aht_s DOUBLE NOT NULL, -- The plain mean of those handle times, in seconds.
    tenure_weeks DOUBLE, -- Weeks from their first call to their latest; NULL if they were there in the log's first three weeks.
    aht_s DOUBLE NOT NULL, -- Their handle time on the team's mix of queues and hours, drawn towards the team's and at their latest tenure.
    aht_se_s DOUBLE NOT NULL, -- Its standard error.
    factor DOUBLE NOT NULL, -- That handle time over the team's.
    factor_se DOUBLE NOT NULL, -- Its standard error.
    settled_factor DOUBLE NOT NULL, -- The same once a new agent has finished learning.
    reason VARCHAR -- A caveat on the figure.
);

CREATE TABLE history.agent_fit ( -- How one team's agents differ in handle time, and how its new agents learn.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team.
    agents INTEGER NOT NULL, -- Its rows in agent_handle_times.
    spread DOUBLE, -- The standard deviation of the logarithm of agents' settled handle times: 0.1 is about 10%.
    spread_se DOUBLE, -- Its standard error.
    reason VARCHAR, -- Why agents' own handle times are unknown.
    new_agents INTEGER NOT NULL, -- Agents who began during the log, and took 50 calls over three weeks or more.
    learning_excess DOUBLE, -- How much longer a new agent's calls are on the first day than once settled: 0.3 is 30%.
    learning_excess_se DOUBLE, -- Its standard error.
    learning_half_life_weeks DOUBLE, -- The weeks in which that excess halves; NULL if no learning is evident.
    learning_reason VARCHAR -- Why learning is unknown, or not evident.
);

CREATE TABLE history.shrinkage_fit ( -- The share of one team's time that was not spent on the phones, over the latest 13 weeks.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team.
    source VARCHAR, -- roster_and_logins, logins (which show pauses only) or roster (missed shifts only).
    days INTEGER NOT NULL, -- Days measured.
    hours DOUBLE, -- The hours rostered on them or, from log-ins alone, logged in.
    shrinkage DOUBLE, -- The share of those hours in which the agent was neither ready nor on a call. Breaks count, unless the roster leaves them out.
    shrinkage_se DOUBLE, -- Its standard error, from the variation between days.
    paused_share DOUBLE, -- The share of those hours that was spent paused.
    reason VARCHAR -- Why shrinkage is unknown, or what the figure leaves out.
);
