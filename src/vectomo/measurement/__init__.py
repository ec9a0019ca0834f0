"""Ray data: the type, the forward transforms and noise."""
