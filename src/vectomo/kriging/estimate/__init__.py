"""Chooses the prior's parameters by the evidence."""
