-- A row is a name such as "Sales; Support", for the sum of queues that also have rows of their own.
WITH queues AS (SELECT DISTINCT queue FROM staged WHERE status IS NULL)
SELECT queue FROM queues
WHERE contains(queue, ';') AND list_has_all((SELECT list(queue) FROM queues), regexp_split_to_array(queue, ' *; *'))
