-- A day from $week on which the centre was closed, although it opened on that weekday in the four weeks before.
WITH centre AS (FROM calendar WHERE queue = '(all)')
SELECT day FROM centre AS own
WHERE week = $week AND status = 'closed'
    AND EXISTS (FROM centre WHERE status = 'open' AND own.day - day IN (7, 14, 21, 28) AND day IN (
        SELECT day FROM internal.period_sums WHERE grain = 'day' AND queue = '(all)' AND coalesce(answered, offered) > 0
    ))
ORDER BY day
