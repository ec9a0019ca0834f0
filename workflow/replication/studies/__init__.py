"""Each module's `run` turns a `StudyInputs` into one table."""
