CREATE TABLE history.opening_hours ( -- One stretch of one weekday in which a team answers calls.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team, or (all) for when any team is open.
    weekday INTEGER NOT NULL, -- 1 for Monday to 7 for Sunday.
    opens_minute INTEGER NOT NULL, -- Minutes after midnight, by the local clock.
    closes_minute INTEGER NOT NULL, -- Minutes after midnight; 1440 is the end of the day.
    source VARCHAR NOT NULL -- inferred or configured.
);

CREATE TABLE history.arrival_rates ( -- One queue in one open interval of the week, averaged over recent weeks.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    weekday INTEGER NOT NULL, -- 1 for Monday to 7 for Sunday.
    minute INTEGER NOT NULL, -- The interval's start in minutes after midnight, by the local clock.
    calls_per_hour DOUBLE NOT NULL, -- The mean rate of offered calls.
    lower DOUBLE, -- The lower end of a 95% interval for that mean, allowing for overdispersion.
    upper DOUBLE, -- The upper end.
    days INTEGER NOT NULL -- Days averaged.
);

CREATE TABLE history.arrival_fit ( -- One queue: how far its arrivals are from a Poisson process on a fixed weekly curve.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    days INTEGER NOT NULL, -- Days used.
    dispersion DOUBLE, -- Variance over mean of interval counts around the weekly curve; 1 for Poisson.
    within_day_dispersion DOUBLE, -- The same, given each day's total.
    within_day_dispersion_se DOUBLE, -- Its standard error.
    day_cv DOUBLE, -- The relative standard deviation of a day's rate around its weekday's, beyond Poisson noise.
    day_autocorrelation DOUBLE, -- The correlation of one day's departure from its weekday's mean with the next day's.
    counts_p_value DOUBLE, -- The chance of so high a within_day_dispersion if arrivals were Poisson.
    timestamps_p_value DOUBLE, -- The same for the spacing of calls within 6-minute blocks (Kolmogorov-Smirnov).
    is_poisson BOOLEAN, -- Whether neither test rejects at the 1% level.
    redial_share DOUBLE, -- The share of offered calls that are redials; NULL if redials are unknown.
    reason VARCHAR -- Why figures are missing.
);

CREATE TABLE history.peakedness ( -- One queue and one way to measure how bursty its arrivals are.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    method VARCHAR NOT NULL, -- replay, timestamps or counts.
    z DOUBLE, -- Variance over mean of the calls in an unlimited pool, net of the daily curve and each day's volume; 1 for Poisson.
    lower DOUBLE, -- The lower end of its 95% interval.
    upper DOUBLE, -- The upper end.
    z_thesis DOUBLE, -- For counts: by Van den Schrieck's formula 3.16, which overstates z - 1 when intervals are long.
    aht_s DOUBLE, -- The handle time that z holds for.
    interval_in_ahts DOUBLE, -- For counts: the interval's length over aht_s.
    days INTEGER NOT NULL, -- Days used.
    reason VARCHAR -- Why there is no estimate.
);

CREATE TABLE history.planning_peakedness ( -- One queue or team: the peakedness that plans assume, which is 1 unless clearly more.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- queue or team.
    name VARCHAR NOT NULL, -- The queue or team, or (all).
    within_z DOUBLE, -- From bursts within an interval. The forecast's interval_cv carries the rest.
    within_z_se DOUBLE, -- The standard error of the measured figure.
    within_reason VARCHAR, -- Why it is missing, or was set to 1.
    total_z DOUBLE, -- With the noise from one interval to the next as well.
    total_z_se DOUBLE, -- The standard error of the measured figure.
    total_reason VARCHAR -- Why it is missing, or was set to 1.
);

CREATE TABLE history.peakedness_days ( -- One team on one day: z - 1 is the sum of a method's variance over the sum of load.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- team.
    name VARCHAR NOT NULL, -- The team, or (all).
    day DATE NOT NULL, -- The day.
    calls DOUBLE NOT NULL, -- Calls offered.
    load DOUBLE NOT NULL, -- The day's mean load in erlangs, less the share that fitting the curve uses up.
    replay DOUBLE, -- The variance of the load beyond Poisson's, by replay.
    timestamps DOUBLE, -- The same from timestamps.
    counts DOUBLE, -- The same from interval counts.
    counts_thesis DOUBLE -- The same by the thesis's formula for counts.
);
