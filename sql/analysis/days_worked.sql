-- A day on which the centre answered calls. Callers ring a closed centre too, so offered calls do not show that.
SELECT day
FROM kpi_daily
WHERE queue = '(all)'
QUALIFY if(sum(answered) OVER () > 0, coalesce(answered, offered), offered) > 0
