"""The words of every warning and note. Each function's name is its code, and its arguments are its data."""
