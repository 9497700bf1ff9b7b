-- Days, other than holidays, with far more or far fewer calls than the same weekday had in the four weeks before.
WITH compared AS (
    SELECT queue, day, offered, median(offered) OVER earlier AS usual, count(*) OVER earlier AS earlier_days
    FROM kpi_daily
    -- A queue that is seldom used has no usual day.
    SEMI JOIN (SELECT queue FROM calendar GROUP BY queue HAVING count_if(status = 'open') > count_if(status = 'zero') / 9) USING (queue)
    WHERE complete AND day NOT IN (SELECT day FROM holidays UNION SELECT unnest(closed_days) FROM internal.calendar_settings)
    WINDOW earlier AS (PARTITION BY queue, isodow(day) ORDER BY day ROWS BETWEEN 4 PRECEDING AND 1 PRECEDING)
),
changes AS (
    FROM compared
    WHERE earlier_days >= 2
        AND greatest(offered, usual) >= getvariable('volume_factor') * least(offered, usual)
        -- Small queues double by chance, so the change must also be well beyond Poisson noise.
        AND abs(offered - usual) > 5 * sqrt(offered + usual)
)
SELECT
    queue, day, offered, usual,
    queue <> '(all)' AND greatest(offered, usual) < 2 * getvariable('volume_factor') * least(offered, usual) AS is_note,
    format(
        '{} had {:,} calls on {}, against a usual {:,}',
        if(queue = '(all)', 'the centre', 'queue ' || queue), offered, day, round(usual)::BIGINT
    ) AS detail
FROM changes
QUALIFY queue = '(all)' OR NOT bool_or(queue = '(all)') OVER (PARTITION BY day)
