-- Days on which log-ins and calls seem to name the same agents differently.
SELECT
    '(all)' AS queue, day, count(*) AS agents,
    format(
        'on {} most agents who logged in, such as {}, are named in no call, while others answered without logging in, '
        || 'so duty is not measured. Export log-ins and calls with the same names (in Asterisk, set log_membername_as_agent = yes)',
        day, min(agent)
    ) AS detail
FROM internal.agent_days WHERE is_unmatched GROUP BY day
