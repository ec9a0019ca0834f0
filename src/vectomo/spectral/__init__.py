"""Bayesian least squares in the Zernike basis; docs/spectral.md gives the formulas."""
