"""The fit at high degrees, by conjugate gradients."""
