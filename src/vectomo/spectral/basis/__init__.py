"""The Zernike polynomials, and the fields that are made of them."""
