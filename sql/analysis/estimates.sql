-- One of the $names of a $scope, with what plans assume of its callers and calls.
FROM (SELECT DISTINCT $scope AS scope, unnest($names::VARCHAR[]) AS name)
LEFT JOIN caller_behaviour USING (scope, name) LEFT JOIN planning_peakedness USING (scope, name)
LEFT JOIN (SELECT scope, name, call_flow_fit AS flow FROM call_flow_fit) USING (scope, name)
LEFT JOIN (
    SELECT scope, name, list({after_s: after_s, share: share}) AS exits FROM queue_exits GROUP BY ALL
) USING (scope, name)
LEFT JOIN (
    SELECT scope, name, list((share, mean_s) ORDER BY mean_s) AS delays FROM redial_delays GROUP BY ALL
) USING (scope, name)
ORDER BY name
