-- A row of exact_duplicates is a new or stored row that the other side has too. Identical rows are paired off one for
-- one, so that a row which an export has twice is kept twice. The two views hold the rows that remain.
CREATE OR REPLACE TEMP TABLE exact_duplicates AS
SELECT row_no, is_new FROM both_sides
WINDOW alike AS (
    PARTITION BY instant, content_hash ORDER BY is_new, row_no ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
QUALIFY row_number() OVER alike <= if(is_new, 2 * count(*) FILTER (NOT is_new) OVER alike, count(*) FILTER (is_new) OVER alike);

CREATE OR REPLACE TEMP VIEW unmatched_new AS FROM incoming ANTI JOIN (FROM exact_duplicates WHERE is_new) USING (row_no);
CREATE OR REPLACE TEMP VIEW unmatched_old AS FROM known ANTI JOIN (FROM exact_duplicates WHERE NOT is_new) USING (row_no);

-- Filled by conflicts/: a new and a stored row that differ, yet are the same thing. The new one wins unless old_wins.
CREATE OR REPLACE TEMP TABLE conflicts (new_no BIGINT, old_no BIGINT, old_wins BOOLEAN DEFAULT false)
