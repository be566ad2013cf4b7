"""Discontinuity layout optimisation: the best mechanism on straight lines and spirals between nodes."""
