-- A row is a new and a stored event of overlapping shifts, of one agent in one queue.
INSERT INTO conflicts (new_no, old_no)
SELECT new.row_no, old.row_no FROM unmatched_new AS new JOIN unmatched_old AS old
    ON new.agent = old.agent AND new.queue IS NOT DISTINCT FROM old.queue
    AND new.shift_start < old.shift_end AND old.shift_start < new.shift_end
