"""Domains, arcs and meshes. Points of the plane are complex numbers, x + iy."""
