"""Finds an instrument's faults from the residuals of a fit; see docs/faults.md."""
