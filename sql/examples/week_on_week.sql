-- How the centre's volume and service level moved from one week to the next.
SELECT
    this.week_label,
    this.offered,
    this.offered / nullif(previous.offered, 0) - 1 AS volume_change,
    this.sl1,
    this.sl1 - previous.sl1 AS sl1_change
FROM kpi_weekly AS this
JOIN kpi_weekly AS previous ON previous.queue = this.queue AND previous.week = this.week - 7
WHERE this.queue = '(all)' AND this.complete AND previous.complete
ORDER BY this.week;
