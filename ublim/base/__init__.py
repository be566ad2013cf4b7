"""What knows nothing of soil."""
