"""The loops: refinement and strength reduction."""
