"""What `solve` returns, what it has to say, and its certificate."""
