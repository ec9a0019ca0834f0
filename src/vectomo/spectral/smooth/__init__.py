"""The fit at low degrees, by dense factorisation."""
