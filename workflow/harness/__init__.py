"""What the workflow needs and Snakemake lacks: code digests, provenance and crash recovery."""
