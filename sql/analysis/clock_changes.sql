-- One day on which the clocks changed.
SELECT day FROM intervals GROUP BY day HAVING epoch(max(interval_end)) - epoch(min(interval_start)) <> 86400
