COMMENT ON COLUMN history.peakedness_days.counts_thesis IS 'The same by Van den Schrieck''s formula for counts.';
COMMENT ON COLUMN peakedness_days.counts_thesis IS 'The same by Van den Schrieck''s formula for counts.';
