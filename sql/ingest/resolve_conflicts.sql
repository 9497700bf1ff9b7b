-- A row of superseded is a stored row to set aside, and a row of redundant is a new row that adds nothing.
CREATE OR REPLACE TEMP TABLE superseded AS
SELECT old_no FROM conflicts WHERE new_no NOT IN (SELECT new_no FROM conflicts WHERE old_wins);
CREATE OR REPLACE TEMP VIEW redundant AS
SELECT row_no FROM exact_duplicates WHERE is_new UNION ALL SELECT new_no FROM conflicts WHERE old_wins
