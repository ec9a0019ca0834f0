"""Finds the faults of an instrument in the residuals of a fit. `diagnosis` is the way in."""
