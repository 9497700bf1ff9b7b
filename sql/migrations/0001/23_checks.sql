CREATE TABLE data_checks ( -- What one data check found in one week. `ccstats check --rows NAME` lists the rows.
    check_name VARCHAR NOT NULL, -- The check, such as gaps.
    severity VARCHAR NOT NULL, -- warning, or note if the figures are probably unaffected.
    queue VARCHAR NOT NULL, -- The queue, or (all) for several.
    first_day DATE NOT NULL, -- The first day concerned.
    last_day DATE NOT NULL, -- The last day concerned, in the same week.
    cases BIGINT NOT NULL, -- How many offending rows the check returned for them.
    message VARCHAR NOT NULL -- The finding, as a sentence.
);

CREATE TABLE internal.checked_weeks ( -- A week whose calls have been checked since they last changed.
    week DATE NOT NULL, -- The first day of the week.
    thresholds VARCHAR NOT NULL -- The settings that they were checked with.
);
