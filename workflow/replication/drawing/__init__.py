"""The figures that only the workflow draws."""
