"""Both bounds in three dimensions, from Bernstein tetrahedra on the least part of the model that stands for it."""
