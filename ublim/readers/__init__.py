"""The files that a problem may refer to, read into plain numbers. Nothing here knows the model."""
