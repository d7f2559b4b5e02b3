"""One renderer per format. Each reads a `Layout` and escapes its text for that format."""
