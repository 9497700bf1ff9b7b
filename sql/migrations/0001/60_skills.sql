CREATE TABLE history.pools ( -- One pool: agents of one team who answer the same queues.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    pool VARCHAR, -- The pool; NULL if the team's pools are unknown.
    agents INTEGER, -- Agents of the pool who answered in the weeks looked at.
    calls BIGINT, -- The calls that they answered.
    share_on_duty DOUBLE, -- The pool's share of the team's agent hours.
    source VARCHAR, -- configured or inferred.
    reason VARCHAR -- Why the pools are unknown.
);

CREATE TABLE history.pool_routes ( -- One queue and one pool that can answer it.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    queue VARCHAR NOT NULL, -- The queue.
    position INTEGER NOT NULL, -- The pool's place in the order that calls try, from 1.
    pool VARCHAR NOT NULL, -- The pool.
    share_answered DOUBLE, -- The pool's share of the queue's answered calls.
    source VARCHAR NOT NULL -- Of the position: configured, inferred, or assumed (fewest skills first).
);

CREATE TABLE history.agent_pools ( -- One agent in one team.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    agent VARCHAR NOT NULL, -- The agent.
    pool VARCHAR NOT NULL, -- Their pool.
    calls BIGINT NOT NULL, -- The team's calls that they answered in the weeks looked at.
    source VARCHAR NOT NULL -- configured, inferred, or assumed (too few calls or too unusual a mix, so put where they fit best).
);

CREATE TABLE history.skill_mix ( -- One design for the busiest hour of the coming week, for a team with several pools.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    design VARCHAR, -- current, dedicated, flexible or recommended; NULL if no mix was planned.
    hour_start TIMESTAMPTZ, -- The start of the busiest hour.
    agents INTEGER, -- Agents on the phones with which simulation confirmed every queue's targets.
    cost DOUBLE, -- Their cost, in wages of an agent with one skill.
    premium DOUBLE, -- What each further skill was taken to add to a wage.
    simulated_calls BIGINT, -- The calls in the confirming simulation.
    notes VARCHAR, -- What was assumed, in sentences.
    reason VARCHAR -- Why no mix was planned.
);

CREATE TABLE history.skill_mix_pools ( -- One pool of one design in skill_mix.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    design VARCHAR NOT NULL, -- The design.
    pool VARCHAR NOT NULL, -- The pool's name today, or else its queues.
    queues VARCHAR NOT NULL, -- The queues that it answers, joined by plus signs.
    agents INTEGER NOT NULL, -- Its agents on the phones.
    occupancy DOUBLE -- The share of their time that they are busy.
);

CREATE TABLE history.skill_mix_service ( -- The simulated service of one call type under one design in skill_mix, or under pool_staffing.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    design VARCHAR NOT NULL, -- The design, or week for the whole plan in pool_staffing.
    queue VARCHAR NOT NULL, -- The queue.
    call_type VARCHAR NOT NULL, -- The queue, or the queues planned together with it, which share these figures.
    sl1 DOUBLE, -- Answered within tau_s, of offered.
    sl1_lower DOUBLE, -- Its one-sided 95% lower bound, from the simulation's noise alone.
    sl7 DOUBLE, -- Abandoned, of offered.
    asa_s DOUBLE, -- The mean wait of answered calls, in seconds.
    p_wait DOUBLE -- The share of calls that find no agent free.
);

CREATE TABLE history.cross_training ( -- One way to train a pool, judged in the busiest hour. A team's rows are alternatives.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    rank INTEGER NOT NULL, -- 1 saves most.
    pool VARCHAR NOT NULL, -- The pool to train.
    skill VARCHAR NOT NULL, -- The call type that it learns.
    agents INTEGER NOT NULL, -- How many of its agents on the phones need the new skill.
    saving DOUBLE NOT NULL, -- Wages saved against the current design, net of the premium.
    saving_share DOUBLE NOT NULL, -- The saving as a share of the current design's cost.
    sl1_gain DOUBLE -- If no training saves money, the one row is the step that best raises sl1, by this much.
);

CREATE TABLE history.pool_staffing ( -- The agents that one of today's pools needs in one interval of the coming week.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team.
    pool VARCHAR NOT NULL, -- The pool.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    agents INTEGER NOT NULL, -- Agents on the phones. A team's pools add up to at least its agents in staffing.
    rostered INTEGER NOT NULL, -- Agents to roster so that this many remain after shrinkage.
    agent_hours DOUBLE NOT NULL -- agents times the interval's length.
);
