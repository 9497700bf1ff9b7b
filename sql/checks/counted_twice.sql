-- Days on which an interval report without a queue column seems to count the other queues' calls again.
SELECT
    queue, day, main.offered, centre.offered - main.offered AS offered_elsewhere,
    format(
        'on {} the interval counts of queue main ({:,}) nearly equal the calls of all other queues ({:,}). '
        || 'If they are the same calls, the centre''s figures count them twice: undo one of the loads',
        day, main.offered, offered_elsewhere
    ) AS detail
FROM (FROM internal.period_sums WHERE grain = 'day' AND queue = 'main' AND from_calls = 0) AS main
JOIN (
    SELECT day, offered FROM internal.period_sums WHERE grain = 'day' AND queue = '(all)' AND from_calls > 0
) AS centre USING (day)
WHERE abs(offered_elsewhere - main.offered) < 0.05 * main.offered
