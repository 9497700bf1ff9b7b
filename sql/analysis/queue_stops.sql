-- One queue that is no longer in service, with the queues that took its calls and their shares.
SELECT
    queue, day,
    coalesce(map_from_entries(list((successor, share) ORDER BY share DESC, successor) FILTER (successor IS NOT NULL)), MAP {})
FROM queue_changes WHERE change <> 'started'
GROUP BY queue, day ORDER BY day, queue
