"""One reader per file format. Each returns `FileArrays`, whatever the data mean."""
