"""From a mesh to a conic program, and from its solution back to a field."""
