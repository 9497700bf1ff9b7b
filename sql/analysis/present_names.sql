-- One former name of a queue, as set or as noticed, with the name at the end of its chain of renames.
WITH RECURSIVE renames AS (
    SELECT queue, present_name FROM internal.queue_names
    UNION SELECT queue, successor FROM queue_changes WHERE change = 'renamed'
),
chains AS (
    FROM renames
    UNION SELECT chains.queue, renames.present_name FROM chains JOIN renames ON renames.queue = chains.present_name
)
FROM chains WHERE present_name NOT IN (SELECT queue FROM renames)
