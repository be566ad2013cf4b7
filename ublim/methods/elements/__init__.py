"""Finite elements of any degree: velocities for an upper bound, stresses for a lower bound."""
