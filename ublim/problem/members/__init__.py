"""What is put in or on the soil, as the engineer states it."""
