"""The science of the workflow: published numbers, scores, tables, claims, studies and drawings."""
