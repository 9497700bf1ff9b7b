-- A vendor's name for a column that an export covering $week lacks.
SELECT DISTINCT lacks, export_column FROM load_lacks JOIN loads USING (load_id)
WHERE export_column IS NOT NULL AND first_at::DATE < $week::DATE + 7 AND last_at::DATE >= $week ORDER BY ALL
