"""The model: a sum of terms, each with a spectrum, and a law in time."""
