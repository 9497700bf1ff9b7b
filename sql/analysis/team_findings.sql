-- A team, with its queues, duty, pools and the backtest's latest choice.
WITH members AS (SELECT team, list(queue ORDER BY queue) AS queues FROM teams GROUP BY team),
choices AS (FROM model_choice QUALIFY week = max(week) OVER (PARTITION BY team)),
errors AS (
    SELECT team, sl1_day_error AS backtest_error FROM backtest_score WHERE model = 'ccstats' AND sl1_day_error > 0
),
pool_shares AS (
    SELECT team, list({name: pool, share: coalesce(share_on_duty, 'nan')} ORDER BY calls DESC, pool) AS pools
    FROM pools WHERE pool IS NOT NULL GROUP BY team
),
routes AS (
    SELECT team, list({queue: queue, pools: pools} ORDER BY queue) AS routes
    FROM (SELECT team, queue, list(pool ORDER BY position) AS pools FROM pool_routes GROUP BY team, queue)
    GROUP BY team
)
SELECT
    team, queues, pools, routes, backtest_error, choices.* EXCLUDE (team, week),
    duty_fit.source AS duty_source, coalesce(duty_fit.unlogged_wrap_s, 0) AS unlogged_wrap_s,
    duty_fit.wrap_reason AS unlogged_reason,
    coalesce(replay_fit.chance_shift, 0) AS chance_shift
FROM members
LEFT JOIN duty_fit USING (team) LEFT JOIN choices USING (team) LEFT JOIN errors USING (team)
LEFT JOIN pool_shares USING (team) LEFT JOIN routes USING (team) LEFT JOIN replay_fit USING (team)
ORDER BY team
