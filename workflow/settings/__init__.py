"""The models of config.yaml, and the targets that follow from it."""
