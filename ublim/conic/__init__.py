"""Solving conic programs."""
