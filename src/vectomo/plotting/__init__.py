"""Pictures. Figures are built without pyplot, so drawing changes no global state."""
