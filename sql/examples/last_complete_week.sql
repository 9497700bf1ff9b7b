-- Each queue's figures in the last complete week.
SELECT queue, week_label, offered, sl1, sl7, asa_s, aht_s
FROM kpi_weekly
WHERE week = (SELECT max(week) FROM kpi_weekly WHERE complete)
ORDER BY offered DESC, queue;
