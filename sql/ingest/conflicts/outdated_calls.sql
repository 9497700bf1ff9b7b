-- A row is a conflict that the stored call wins: it was updated later, or is from another file and more complete.
UPDATE conflicts SET old_wins = true FROM incoming AS new, known AS old
WHERE new.row_no = new_no AND old.row_no = old_no AND coalesce(
    nullif(sign(epoch(old.updated_at) - epoch(new.updated_at)), 0) > 0,
    new.file <> old.file
        AND ((new.outcome = 'unknown' AND old.outcome <> 'unknown') OR (new.wait_s IS NULL AND old.wait_s IS NOT NULL)))
