-- One agent, with a number that takes less memory than the name. The other duty queries read this view.
CREATE OR REPLACE TEMP VIEW agent_numbers AS
SELECT agent, (row_number() OVER (ORDER BY agent))::INTEGER AS agent_number
FROM (SELECT DISTINCT agent FROM calls UNION SELECT DISTINCT agent FROM agent_events) WHERE agent IS NOT NULL
