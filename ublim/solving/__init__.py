"""From a problem to its result: choosing the cases and the method, and keeping to time."""
