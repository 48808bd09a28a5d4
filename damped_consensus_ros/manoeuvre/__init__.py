"""From a scenario and its robots' offers to a checked plan."""
