-- A row is a queue's interval that an earlier line has with other figures. It is rejected.
UPDATE staged_rows SET status = 'line ' || first_line || ' has other figures for the same queue and interval'
FROM (
    SELECT row_no, min(line) OVER same AS first_line FROM staged WHERE status IS NULL
    WINDOW same AS (PARTITION BY queue, interval_start ORDER BY row_no) QUALIFY row_number() OVER same > 1
) WHERE staged_rows.rowid = row_no
