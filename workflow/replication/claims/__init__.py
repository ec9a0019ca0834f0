"""The paper's claims against our measurements. Every number and verdict is computed from tables."""
