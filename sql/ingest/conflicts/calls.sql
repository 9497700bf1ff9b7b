-- A row is a new and a stored call that are the same stay. An id alone proves nothing: ids get reused, and a
-- transferred call has a stay in each queue.
INSERT INTO conflicts (new_no, old_no)
SELECT new.row_no, old.row_no FROM unmatched_new AS new JOIN unmatched_old AS old ON new.call_id = old.call_id AND CASE
    WHEN new.arrived_at = old.arrived_at AND new.queue = old.queue THEN true
    WHEN new.caller <> old.caller OR 'diverted' IN (new.outcome, old.outcome) THEN false
    WHEN new.arrived_at = old.arrived_at THEN new.wait_s IS NOT DISTINCT FROM old.wait_s
    ELSE new.queue = old.queue AND abs(epoch(new.arrived_at) - epoch(old.arrived_at)) < 12 * 3600 AND (
        epoch_us(old.arrived_at) BETWEEN $first_us AND $last_us
        OR abs(epoch(new.arrived_at) - epoch(old.arrived_at))
            < least(old.wait_s + coalesce(old.talk_s, 0), new.wait_s + coalesce(new.talk_s, 0))
        OR (new.wait_s = old.wait_s AND new.talk_s = old.talk_s AND new.talk_s > 0))
    END
