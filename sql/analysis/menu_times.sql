-- The calls of one queue, or of (all), that spent one time in the voice menu and went on or did not.
SELECT coalesce(queue, '(all)') AS queue, went_on, menu_s, count(*) AS calls
FROM (
    SELECT queue, outcome <> 'menu' AS went_on, CASE WHEN menu_s <= $max_menu_s THEN round(menu_s, 1) END AS menu_s
    FROM dated_calls WHERE day >= $since AND outcome NOT IN ('blocked', 'unknown')
)
GROUP BY GROUPING SETS ((queue, went_on, menu_s), (went_on, menu_s))
ORDER BY ALL
