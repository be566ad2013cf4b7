"""Discontinuity layout optimisation: the best translational mechanism on straight lines between nodes."""
