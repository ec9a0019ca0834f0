"""Vector fields: phantoms, gridded data and error measures."""
