CREATE TABLE internal.calendar_settings ( -- The one row of settings that the calendar was made with.
    country VARCHAR, -- Whose public holidays apply, if it was set.
    subdivision VARCHAR, -- The region, if it was set.
    listed_holidays DATE[] NOT NULL, -- The centre's own special days.
    closed_days DATE[] NOT NULL, -- The days that it lists as closed.
    holiday_calendar VARCHAR NOT NULL -- The holidays in use, in words.
);
INSERT INTO internal.calendar_settings VALUES (NULL, NULL, [], [], 'no public holidays');

CREATE TABLE internal.queue_names ( -- One entry of [renamed_queues].
    queue VARCHAR NOT NULL, -- The name in the exports.
    present_name VARCHAR NOT NULL -- The name that its calls are counted under.
);

CREATE TABLE holidays ( -- A public or listed holiday, in the years of the data and the two after.
    day DATE NOT NULL, -- The day.
    name VARCHAR NOT NULL -- Its name. The days from 24 to 31 December count as holidays where Christmas is one.
);

CREATE TABLE internal.stray_days ( -- A day with a few rows, cut off from the rest of the data by a silence.
    day DATE NOT NULL -- The day, in the workspace's time zone.
);

CREATE TABLE queue_changes ( -- A queue that started or stopped during the data; one row for each queue that took its calls.
    queue VARCHAR NOT NULL, -- The queue.
    change VARCHAR NOT NULL, -- started, stopped, or, if other queues seem to have taken its calls, renamed, merged or split.
    day DATE NOT NULL, -- The first day in service of a queue that started; otherwise the last.
    calls_per_day DOUBLE NOT NULL, -- Its mean calls on a working day in service.
    successor VARCHAR, -- The queue that took its calls.
    share DOUBLE -- The share of them that it took.
);

CREATE VIEW internal.named_calls AS -- calls, with the queues of [renamed_queues] under their present names.
SELECT calls.* REPLACE (coalesce(present_name, queue) AS queue) FROM calls LEFT JOIN internal.queue_names USING (queue);

CREATE VIEW internal.named_counts AS -- interval_counts, with the queues of [renamed_queues] under their present names.
SELECT interval_counts.* REPLACE (coalesce(present_name, queue) AS queue)
FROM interval_counts LEFT JOIN internal.queue_names USING (queue);

CREATE OR REPLACE VIEW dated_calls AS -- One stay in one queue, with the periods that it arrived in. It follows [renamed_queues] and leaves out stray_rows.
SELECT * EXCLUDE (slot, ring_s), ring_s
FROM (
    SELECT *, internal.slot_of(arrived_at, (SELECT interval_minutes FROM workspace_settings)) AS slot
    FROM internal.named_calls
)
JOIN (FROM internal.slots ANTI JOIN internal.stray_days USING (day)) USING (slot);

CREATE VIEW stray_rows AS -- A call or interval count dated apart from all the others, and so left out of KPIs and plans.
SELECT
    queue, day,
    dated_at, -- The call's arrival or the interval's start, as exported.
    file, line
FROM (
    SELECT queue, arrived_at AS dated_at, file, line FROM calls
    UNION ALL SELECT queue, interval_start, file, line FROM interval_counts
)
JOIN (FROM internal.slots SEMI JOIN internal.stray_days USING (day))
    ON slot = internal.slot_of(dated_at, (SELECT interval_minutes FROM workspace_settings));

COMMENT ON COLUMN internal.coverage.status IS 'open (has data), partial (the data starts late, stops early or lacks intervals), zero (no calls in this queue), closed (no data, as usual on this weekday; or next to no answers on a holiday or one of closed_days) or gap (no data: a missing export, or a closure that is not listed).';
COMMENT ON COLUMN internal.coverage.complete IS 'The day has data or is zero, and is not partial; for (all), queues that lack data usually have under 2% of the calls.';
COMMENT ON COLUMN calendar.status IS 'open (has data), partial (the data starts late, stops early or lacks intervals), zero (no calls in this queue), closed (no data, as usual on this weekday; or next to no answers on a holiday or one of closed_days) or gap (no data: a missing export, or a closure that is not listed).';
COMMENT ON COLUMN calendar.complete IS 'The day has data or is zero, and is not partial; for (all), queues that lack data usually have under 2% of the calls.';
COMMENT ON COLUMN calendar_weeks.gap_days IS 'Days that are neither complete nor closed.';
