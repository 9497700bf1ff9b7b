-- A finding of the data checks that touches $week, the most important first.
FROM data_checks WHERE first_day < $week::DATE + 7 AND last_day >= $week
ORDER BY severity = 'warning' DESC, queue = '(all)' DESC, cases DESC, first_day, queue, check_name
