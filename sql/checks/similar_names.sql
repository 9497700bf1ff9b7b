-- Queues and agents whose names differ only in case or spaces. Each spelling is reported on its last day.
WITH uses AS (
    SELECT 'queue' AS kind, queue AS name, max(used_at)::DATE AS last_day, sum(calls) AS uses
    FROM (
        SELECT queue, arrived_at AS used_at, 1 AS calls FROM internal.named_calls
        UNION ALL SELECT queue, interval_start, calls FROM internal.named_counts
    )
    GROUP BY queue
    UNION ALL
    SELECT 'agent', agent, max(used_at)::DATE, count(*)
    FROM (SELECT agent, arrived_at AS used_at FROM calls UNION ALL SELECT agent, occurred_at FROM agent_events)
    WHERE agent IS NOT NULL GROUP BY agent
),
spellings AS (
    SELECT kind, name, least(last_day, (SELECT max(day) FROM internal.coverage)) AS day, first(name) OVER alike AS present_name
    FROM uses
    WINDOW alike AS (
        PARTITION BY kind, regexp_replace(lower(nfc_normalize(name)), '[\s\pZ\x{200B}\x{FEFF}]', '', 'g')
        ORDER BY last_day DESC, uses DESC, name
    )
)
SELECT
    if(kind = 'queue', name, '(all)') AS queue, day, name, present_name,
    format(
        'the {}s {} and {} differ only in case or spaces, but count as two. If they are one, ',
        kind, to_json(name), to_json(present_name)
    ) || if(
        kind = 'queue', format('add {} = {} under [renamed_queues]', to_json(name), to_json(present_name)),
        'too many agents may be counted on duty: spell them alike in the exports, and load those again'
    ) AS detail
FROM spellings WHERE name <> present_name
