"""How callers behave: patience, redials, the voice menu and announced waits."""
