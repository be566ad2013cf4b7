"""What the engineer describes, and the checked cross-section that is made of it."""
