"""One reader for each kind of data: rays, paths, fields, points and results."""
