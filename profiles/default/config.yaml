# Snakemake reads this on every run.
rerun-incomplete: true  # a job that was killed is simply run again
scheduler: greedy       # the default solver would leave cores idle between jobs of seconds
