"""The records, errors and dynamics that every other layer shares."""
