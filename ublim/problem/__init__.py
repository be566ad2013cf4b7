"""What the engineer states, and its file."""
