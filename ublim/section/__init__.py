"""What a problem means: its linework, ground, water, supports, members and loads."""
