-- A row is a range of $size changed calls' ids. Ids often rise with time, so a range reads few of the stored events.
SELECT min(call_id), max(call_id)
FROM (SELECT call_id, (row_number() OVER (ORDER BY call_id) - 1) // $size AS batch FROM changed_calls WHERE assembler = $assembler)
GROUP BY batch ORDER BY batch
