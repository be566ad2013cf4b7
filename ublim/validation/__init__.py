"""The papers' results, recomputed, beside those of the general solver."""
