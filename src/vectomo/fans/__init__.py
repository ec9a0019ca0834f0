"""Rays on a regular sensor-by-direction grid, as the explicit methods need them."""
