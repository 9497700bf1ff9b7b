CREATE TABLE history.teams ( -- One queue, and the team of agents that answers it.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team; (all) if one team answers every queue.
    queue VARCHAR NOT NULL, -- The queue.
    source VARCHAR NOT NULL, -- configured, inferred (from who answered), or assumed (the log names no agents for it).
    own_share DOUBLE -- The share of their calls that the team's agents take from the team's queues; NULL without agents.
);

CREATE TABLE history.patience_curve ( -- One queue at one waiting time: the Kaplan-Meier estimate of patience.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    t_s DOUBLE NOT NULL, -- Seconds since queue entry: every second to 600, then every 10.
    survival DOUBLE NOT NULL, -- The share of callers willing to wait longer than t_s.
    lower DOUBLE, -- The lower end of its 95% band.
    upper DOUBLE, -- The upper end of its 95% band.
    at_risk BIGINT NOT NULL, -- Calls that waited at least t_s.
    hazard_per_hour DOUBLE, -- Hang-ups per hour of waiting around t_s, smoothed.
    exponential DOUBLE, -- Survival under the exponential fit.
    balking DOUBLE, -- Survival under the balking fit.
    hyperexponential DOUBLE, -- Survival under the hyperexponential fit.
    step_hazard DOUBLE -- Survival under the step hazard.
);

CREATE TABLE history.patience_fit ( -- One queue and one model of patience.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    model VARCHAR NOT NULL, -- exponential, balking or hyperexponential; step_hazard too if the configuration asks for it.
    chosen BOOLEAN NOT NULL, -- Whether plans use this model: the one with the lowest bic, unless configured.
    share_1 DOUBLE, -- The share of callers in phase 1, the impatient one: 1 for exponential, the balkers for balking.
    mean_1_s DOUBLE, -- Mean patience in phase 1; 0 for balking.
    mean_2_s DOUBLE, -- Mean patience in phase 2; NULL for exponential.
    share_1_se DOUBLE, -- The standard error of share_1.
    mean_1_se_s DOUBLE, -- The standard error of mean_1_s.
    mean_2_se_s DOUBLE, -- The standard error of mean_2_s.
    mean_s DOUBLE, -- Mean patience; an extrapolation beyond the waits seen.
    median_s DOUBLE, -- The wait by which half the callers would have hung up.
    distance DOUBLE, -- The largest gap from Kaplan-Meier up to distance_to_s.
    distance_to_s DOUBLE, -- The wait that 95% of queued calls did not exceed.
    bic DOUBLE, -- The Bayesian information criterion; lower is better.
    queued BIGINT NOT NULL, -- Calls that had to wait.
    abandoned BIGINT NOT NULL, -- Those of them that hung up.
    reason VARCHAR -- Why there is no estimate.
);

CREATE TABLE history.patience_steps ( -- One queue and one stretch of waiting time with a constant hazard.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    from_s DOUBLE NOT NULL, -- Where the step starts. It ends at the next one; the last never ends.
    hazard_per_hour DOUBLE NOT NULL, -- Hang-ups per hour of waiting.
    hazard_se_per_hour DOUBLE NOT NULL -- Its standard error.
);

CREATE TABLE history.handle_time_fit ( -- One queue's handle time: talk, hold and wrap-up.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    calls BIGINT NOT NULL, -- Answered calls measured.
    mean_s DOUBLE, -- The mean, without calls left open.
    mean_se_s DOUBLE, -- Its standard error.
    median_s DOUBLE, -- The median.
    cv DOUBLE, -- Standard deviation over mean; 1 for exponential times.
    log_mean DOUBLE, -- The lognormal fit: the mean of the logarithm of positive times in seconds.
    log_sd DOUBLE, -- The lognormal fit: their standard deviation.
    lognormal_distance DOUBLE, -- The largest gap between the lognormal and the observed distribution.
    left_open BIGINT, -- Calls longer than longest_s, which are left out.
    longest_s DOUBLE, -- The longest handle time taken as real.
    reason VARCHAR -- Why figures are missing.
);

CREATE TABLE history.handle_time_histogram ( -- One queue and one range of handle times.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    from_s DOUBLE NOT NULL, -- The start of the range. Ranges are equal and hold at least 98% of calls.
    to_s DOUBLE NOT NULL, -- The start of the next.
    share DOUBLE NOT NULL, -- The share of answered calls in it.
    lognormal DOUBLE NOT NULL -- The share under the lognormal fit.
);

CREATE TABLE history.retrial_curve ( -- One queue and one delay: how many identified callers had rung again by then.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue of the earlier call, or (all).
    delay_s DOUBLE NOT NULL, -- Seconds since the earlier call ended.
    after_abandoned DOUBLE NOT NULL, -- The share among callers who hung up in the queue.
    after_answered DOUBLE NOT NULL, -- The share among answered callers, at like times of day.
    fitted DOUBLE NOT NULL -- after_abandoned as the fit gives it.
);

CREATE TABLE history.retrial_fit ( -- One queue's redials after an abandonment.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue abandoned, or (all). The redial may reach any queue.
    method VARCHAR NOT NULL, -- caller_ids, or counts for an export with interval counts only.
    probability DOUBLE, -- The chance of a redial, net of callers who would have rung anyway; 0 if not distinguishable from 0.
    lower DOUBLE, -- The lower end of its 95% interval.
    upper DOUBLE, -- The upper end of its 95% interval.
    mean_delay_s DOUBLE, -- Mean seconds from hanging up to the redial; NULL without redials.
    mean_delay_se_s DOUBLE, -- Its standard error.
    abandoned_back_in_hour DOUBLE, -- The share of identified abandoners who rang again within an hour.
    answered_back_in_hour DOUBLE, -- The same share of identified answered callers, at like times of day.
    abandoned BIGINT NOT NULL, -- Abandonments used: by caller_ids, those with an id that is not a shared number; a sample in a very large log.
    id_share DOUBLE, -- The share of offered calls with a caller id.
    is_lower_bound BOOLEAN NOT NULL, -- Whether redials may have gone unseen.
    reason VARCHAR -- Why there is no estimate, or why it is a lower bound.
);

CREATE TABLE history.caller_behaviour ( -- One queue or team: the behaviour that plans assume for it.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- queue or team.
    name VARCHAR NOT NULL, -- The queue or team, or (all).
    patience_model VARCHAR, -- exponential, balking, hyperexponential, or step_hazard.
    patience JSON, -- The model's parameters, named as in ccstats.queueing.
    patience_cv DOUBLE, -- The relative standard error of the rate at which callers hang up.
    patience_reason VARCHAR, -- Why patience is missing, or where it came from if not from these calls.
    aht_s DOUBLE, -- Mean handle time.
    aht_se_s DOUBLE, -- Its standard error.
    handle_cv DOUBLE, -- Standard deviation over mean of single handle times.
    aht_reason VARCHAR, -- Why handle time is missing, or where it came from if not from these calls.
    redial_probability DOUBLE, -- The chance of a redial after an abandonment.
    redial_probability_se DOUBLE, -- Its standard error.
    redial_delay_s DOUBLE, -- The mean delay of a redial.
    redial_delay_se_s DOUBLE, -- Its standard error.
    redial_reason VARCHAR -- Why redials are missing, or why they are a lower bound.
);
