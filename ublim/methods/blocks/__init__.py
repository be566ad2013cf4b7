"""Rigid blocks that translate and rotate, with joints whose geometry the solver chooses."""
