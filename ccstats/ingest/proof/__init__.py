"""Tests a reading of an export against what is true of any call centre, and chooses among readings."""
