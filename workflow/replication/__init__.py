"""The workflow's own code: settings, the paper's numbers, tables, figures and studies."""
