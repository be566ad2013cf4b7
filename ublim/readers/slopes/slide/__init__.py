"""Slide2: a text in sections, by itself or in a ZIP file beside its results."""
