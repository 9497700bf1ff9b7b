-- A row is a parsed interval, as the table interval_counts has it.
SELECT row_no, queue, interval_start, interval_minutes::INTEGER AS interval_minutes, calls::INTEGER AS calls,
    answered::INTEGER AS answered, abandoned::INTEGER AS abandoned, nullif(aht_s, 0) AS aht_s, agents,
    asa_s, abandon_wait_s,
    if(len(band_waits) > 0, map(band_waits, band_counts::INTEGER[]), NULL) AS answered_within,
    answered_within[tau] AS answered_in_tau, if(answered_in_tau IS NULL, NULL, tau) AS tau_s, file, line, load_id
FROM accepted, (SELECT tau_s AS tau FROM workspace_settings)
