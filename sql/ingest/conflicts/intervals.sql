-- A row is a new and a stored interval of one queue that overlap.
INSERT INTO conflicts (new_no, old_no)
SELECT new.row_no, old.row_no FROM unmatched_new AS new JOIN unmatched_old AS old
    ON new.queue = old.queue AND new.interval_start::DATE = old.interval_start::DATE
    AND epoch(new.interval_start) < epoch(old.interval_start) + 60 * old.interval_minutes
    AND epoch(old.interval_start) < epoch(new.interval_start) + 60 * new.interval_minutes
