"""Problem files, in and out: loading one, writing one to start from, and importing those of slope programs."""
