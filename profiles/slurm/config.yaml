# snakemake --profile profiles/slurm
# Each rule sets its own memory and run time, from measurements; docs/clusters.md has them.
executor: slurm
jobs: 48
latency-wait: 60
retries: 1  # a second attempt gets twice the memory

# Two is as far as the gain from threads has been measured. All other rules take one.
set-threads:
  simulate: 2
  reconstruct: 2
  reconstruct_spectral: 2
  reconstruct_kriging: 2
  study: 2

# A job that takes seconds shares a submission with its kind.
groups:
  mesh: prepare
  phantom: prepare
  noise: noise
  errors: score
  table: score
  replication: score
  methods_table: score
  figure_diagram: draw
  figure_field: draw
  figure_sinograms: draw
  figure_paths: draw
  study_figure: draw_studies
group-components:
  prepare: 4
  noise: 4
  score: 4
  draw: 6
  draw_studies: 10
