-- One queue that started during the data and is still in service, unless it took over from one that stopped.
SELECT queue, day FROM queue_changes
WHERE change = 'started'
    AND queue NOT IN (SELECT unnest([queue, coalesce(successor, queue)]) FROM queue_changes WHERE change <> 'started')
