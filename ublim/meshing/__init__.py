"""From a section to conforming triangles."""
