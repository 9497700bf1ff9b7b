-- One of the last $weeks weeks of data, with the score of the whole centre's forecast from a week ahead.
FROM forecast_scores
WHERE queue = '(all)' AND weeks_ahead <= 1 AND week > $last_day::DATE - 7 * ($weeks + 1)::INTEGER
QUALIFY weeks_ahead = max(weeks_ahead) OVER (PARTITION BY week)
