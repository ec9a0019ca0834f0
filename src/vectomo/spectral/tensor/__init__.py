"""Symmetric tensors of order 2: their basis, and a fitted field with its error."""
