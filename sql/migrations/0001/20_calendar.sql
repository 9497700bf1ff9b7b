CREATE TABLE intervals ( -- One interval of the local clock, in a week that has data.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    interval_end TIMESTAMPTZ NOT NULL, -- The start of the next one.
    day DATE NOT NULL, -- The day, in the workspace's time zone.
    week DATE NOT NULL, -- The first day of the week.
    minute_of_day INTEGER NOT NULL -- The start on the local clock, in minutes from midnight; it repeats when clocks go back.
);

-- Joining on a slot number is many times faster than converting each call's time to the local zone.
CREATE TABLE internal.slots ( -- A stretch of UTC time so short that no zone's interval boundary falls inside it.
    slot BIGINT NOT NULL, -- Its number, counted from 1970.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    day DATE NOT NULL, -- The day, in the workspace's time zone.
    week DATE NOT NULL -- The first day of the week.
);

CREATE MACRO internal.slot_of(instant, interval_minutes) AS
    floor(epoch_us(instant) / (60e6 * gcd(interval_minutes, 15)))::BIGINT;

CREATE VIEW dated_calls AS -- One stay in one queue, with the periods that it arrived in.
SELECT * EXCLUDE (slot)
FROM (SELECT *, internal.slot_of(arrived_at, (SELECT interval_minutes FROM workspace_settings)) AS slot FROM calls)
JOIN internal.slots USING (slot);

CREATE TABLE internal.coverage ( -- One queue on one day, and the part of the day in which no row means no calls.
    queue VARCHAR NOT NULL, -- The queue, or (all) for the whole centre.
    day DATE NOT NULL, -- The day, in the workspace's time zone.
    week DATE NOT NULL, -- The first day of the week.
    status VARCHAR NOT NULL, -- open (has data), partial (the data starts late, stops early or lacks intervals), zero (no calls in this queue), closed (no data, as usual on this weekday) or gap (no data: a missing export or a holiday).
    complete BOOLEAN NOT NULL, -- The day is open or zero; for (all), no queue has a gap or a partial day either.
    from_minute INTEGER, -- The first minute of the day that is vouched for; NULL if only the export's own rows are.
    until_minute INTEGER -- The last such minute.
);

CREATE VIEW calendar AS -- One queue on one day, from the first day of the data to the last.
SELECT queue, day, week, status, complete
FROM internal.coverage
ORDER BY day, queue;

CREATE TABLE calendar_weeks ( -- One queue in one week, from the first week of the data to the last.
    queue VARCHAR NOT NULL, -- The queue, or (all) for the whole centre.
    week DATE NOT NULL, -- The first day of the week.
    week_label VARCHAR NOT NULL, -- The ISO week that holds most of its days, such as 1999-W24.
    complete BOOLEAN NOT NULL, -- The data spans the week's usual opening time. Days missing in between are counted in gap_days.
    gap_days INTEGER NOT NULL -- Days that are gaps or partial; for (all), in any queue.
);
