"""A table of paths, arranged by frame, path and sensor."""
