-- Queues that stopped, with the queues that seem to have taken their calls.
SELECT
    queue, day, change, list(successor ORDER BY share DESC, successor) FILTER (successor IS NOT NULL) AS successors,
    change <> 'renamed' AS is_note,
    format('queue {} stopped on {} and is not forecast', queue, day) || CASE
        WHEN change = 'stopped' THEN '. If it is still in use, its exports are missing'
        WHEN change = 'split' THEN format('. Its calls seem to be split between {}', array_to_string(successors, ' and '))
        ELSE format(
            '. It seems to have been {} {}. To join their histories, add {} = {} under [renamed_queues]',
            if(change = 'renamed', 'renamed', 'merged into'), successors[1], to_json(queue), to_json(successors[1])
        )
    END AS detail
FROM queue_changes
WHERE change <> 'started'
GROUP BY queue, day, change
