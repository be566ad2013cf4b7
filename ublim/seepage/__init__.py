"""Steady seepage through a section, with or without a free surface."""
