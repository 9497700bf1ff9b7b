-- The stored call wins a conflict if it was updated later, or is from another file and more complete.
-- As a filter, this test can make DuckDB pair every new call with every stored one, so it is a column.
UPDATE conflicts SET old_wins = judged.is_outdated
FROM (
    SELECT new_no, old_no, coalesce(
        nullif(sign(epoch(old.updated_at) - epoch(new.updated_at)), 0) > 0,
        new.file <> old.file
            AND ((new.outcome = 'unknown' AND old.outcome <> 'unknown') OR (new.wait_s IS NULL AND old.wait_s IS NOT NULL)),
        false
    ) AS is_outdated
    FROM conflicts JOIN incoming AS new ON new.row_no = new_no JOIN known AS old ON old.row_no = old_no
) AS judged
WHERE conflicts.new_no = judged.new_no AND conflicts.old_no = judged.old_no
