"""Vector and tensor fields: phantoms, gridded data and error measures."""
