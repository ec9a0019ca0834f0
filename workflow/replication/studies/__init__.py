"""Each module's `run` turns a `Bench` into one table."""
