CREATE TABLE history.forecast ( -- One queue in one future interval in which it is open. Queues add up to their team and to (all).
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    calls DOUBLE NOT NULL, -- Expected offered calls, with redials as in the recent past.
    lower DOUBLE NOT NULL, -- The lower end of a 90% band for the count.
    upper DOUBLE NOT NULL, -- The upper end.
    first_attempts DOUBLE NOT NULL, -- Expected calls without redials; equal to calls if redials are unknown.
    aht_s DOUBLE, -- Expected mean handle time.
    day_cv DOUBLE NOT NULL, -- The relative standard error of the rate that the whole day shares.
    interval_cv DOUBLE NOT NULL, -- The further relative standard error of this interval's rate, without Poisson noise.
    aht_cv DOUBLE, -- The relative standard error of the day's mean handle time, without sampling noise.
    four_week_average DOUBLE NOT NULL, -- A baseline: this interval's mean count on the last four like weekdays.
    day DATE NOT NULL, -- The local day.
    week DATE NOT NULL, -- The first day of its week.
    weeks_ahead INTEGER NOT NULL -- 1 for the first whole week after the data ends, which is the week planned; 0 before it.
);

CREATE TABLE history.team_forecast ( -- One team in one future interval in which it is open.
    run_id INTEGER NOT NULL, -- The run.
    team VARCHAR NOT NULL, -- The team, or (all).
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    calls DOUBLE NOT NULL, -- Expected offered calls, with redials as in the recent past.
    lower DOUBLE NOT NULL, -- The lower end of a 90% band for the count.
    upper DOUBLE NOT NULL, -- The upper end.
    first_attempts DOUBLE NOT NULL, -- Expected calls without redials; equal to calls if redials are unknown.
    aht_s DOUBLE, -- Expected mean handle time.
    day_cv DOUBLE NOT NULL, -- The relative standard error of the rate that the whole day shares.
    interval_cv DOUBLE NOT NULL, -- The further relative standard error of this interval's rate, without Poisson noise.
    aht_cv DOUBLE, -- The relative standard error of the day's mean handle time, without sampling noise.
    four_week_average DOUBLE NOT NULL, -- A baseline: this interval's mean count on the last four like weekdays.
    day DATE NOT NULL, -- The local day.
    week DATE NOT NULL, -- The first day of its week.
    weeks_ahead INTEGER NOT NULL -- 1 for the first whole week after the data ends, which is the week planned; 0 before it.
);

CREATE TABLE history.forecast_daily ( -- One queue on one future day on which it is open.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    day DATE NOT NULL, -- The local day.
    calls DOUBLE NOT NULL, -- Expected offered calls.
    lower DOUBLE NOT NULL, -- The lower end of a 90% band for the day's count.
    upper DOUBLE NOT NULL, -- The upper end.
    first_attempts DOUBLE NOT NULL, -- Expected calls without redials.
    aht_s DOUBLE, -- Expected mean handle time.
    weeks_ahead INTEGER NOT NULL, -- 1 for the week planned; 0 before it.
    holiday VARCHAR -- The holiday that falls on the day.
);

CREATE TABLE history.forecast_fit ( -- One queue: what its forecast rests on.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    last_day DATE NOT NULL, -- The last day of data.
    interval_minutes INTEGER NOT NULL, -- The length of the intervals forecast.
    days INTEGER NOT NULL, -- Days of history used.
    unusual_days DATE[], -- Days so far from the rest that they were given little weight.
    day_error DOUBLE, -- In rolling-origin validation a week ahead: absolute errors of day totals over their sum.
    four_week_day_error DOUBLE, -- The same for the average of the last four like weekdays.
    reason VARCHAR -- Why there is no forecast, or why it is weak.
);

CREATE TABLE history.forecast_scores ( -- One earlier forecast of one queue's week, scored now that the week is over.
    run_id INTEGER NOT NULL, -- The run that did the scoring.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    week DATE NOT NULL, -- The first day of the week forecast.
    weeks_ahead INTEGER NOT NULL, -- How far ahead it was forecast; 0 for the rest of a week already begun.
    forecast_run_id INTEGER NOT NULL, -- The last run that forecast it so far ahead; the key into history.forecast.
    intervals INTEGER NOT NULL, -- Intervals scored. Days without data are left out.
    forecast_calls DOUBLE NOT NULL, -- Calls forecast in them.
    offered BIGINT NOT NULL, -- Calls that came.
    bias DOUBLE, -- forecast_calls over offered, less 1.
    wape DOUBLE, -- The intervals' absolute errors over offered.
    four_week_wape DOUBLE, -- The same for the average of the last four like weekdays.
    rmse DOUBLE NOT NULL, -- The root mean square error, in calls per interval.
    coverage DOUBLE NOT NULL, -- The share of intervals inside the 90% band.
    aht_bias DOUBLE -- Forecast over observed handle time, less 1.
);
