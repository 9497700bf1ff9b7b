-- An export whose wait is the time to answer has none for any abandoned call. Those calls still count.
UPDATE staged_rows SET status = NULL
WHERE status = $no_wait AND outcome = 'abandoned'
    AND NOT EXISTS (FROM staged WHERE outcome = 'abandoned' AND status IS NULL)
