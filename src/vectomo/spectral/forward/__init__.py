"""From coefficients to the transforms on rays, and the normal equations."""
