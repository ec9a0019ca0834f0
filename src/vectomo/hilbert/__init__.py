"""The explicit inversion. docs/hilbert.md has its formulas, step by step."""
