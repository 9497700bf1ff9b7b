-- The talks of the latest load that were ended at the agent's next answer; no row if there are none.
SELECT load_id, loads.file, format, count(*) AS talks, mode(agent) AS agent
FROM cut_talks
JOIN (FROM ingest.events WHERE assembler = 'asterisk' AND event = 'answered')
    ON call_key = hash(call_id) AND answered_us = epoch_us(occurred_at)
JOIN loads USING (load_id)
WHERE load_id = (SELECT max(load_id) FROM loads)
    AND load_id NOT IN (SELECT load_id FROM load_warnings WHERE code = 'talk_cut')
GROUP BY ALL
