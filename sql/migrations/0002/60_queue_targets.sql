CREATE TABLE history.kpi_queue_targets ( -- One target of a queue that has its own, on one day or in one week, as of the latest plan.
    run_id INTEGER NOT NULL,
    queue VARCHAR NOT NULL, -- The queue.
    period VARCHAR NOT NULL, -- day or week.
    week DATE NOT NULL, -- The first day of the week.
    day DATE, -- The day; NULL for a week.
    complete BOOLEAN, -- As in kpi_daily or kpi_weekly.
    offered BIGINT, -- Calls offered.
    measure VARCHAR NOT NULL, -- The KPI that the target limits: sl1 to sl7, or asa_s.
    tau_s DOUBLE NOT NULL, -- The wait that the queue's service levels count up to here. The KPI views keep to the workspace's.
    target DOUBLE NOT NULL, -- The limit.
    value DOUBLE, -- The KPI; NULL without calls, or if the export cannot show it at this threshold.
    met BOOLEAN -- Whether it is on the right side of the limit.
);
