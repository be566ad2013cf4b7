"""Models of slope programs: one module or folder for each format, round the neutral `Model`."""
