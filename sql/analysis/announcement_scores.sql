-- One rule's score for a team, at the scored quantile that is nearest to the one asked for.
SELECT rule, by_priority, quantile, coverage, cost_s, saving_on_mean FROM announcement_score
WHERE team = $team AND reason IS NULL
QUALIFY dense_rank() OVER (ORDER BY abs(quantile - $quantile), quantile) = 1
ORDER BY cost_s, by_priority
