"""Fields in three dimensions: on the half of the model that lies on one side of its middle plane."""
