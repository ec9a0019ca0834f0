"""Kriging: a stationary Gaussian field, fitted to paths between sensors placed anywhere."""
