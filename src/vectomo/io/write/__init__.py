"""Writes rays, paths and results, whole or not at all."""
