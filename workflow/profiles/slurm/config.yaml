# snakemake --profile workflow/profiles/slurm
# Each rule sets its own memory and run time, from measurements; docs/clusters.md has them.
executor: slurm
jobs: 48
cores: 96  # the most that one job may ask for; heavy jobs take an eighth, up to their cap
latency-wait: 60
retries: 1  # a second attempt gets twice the memory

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
  study_figure: draw_studies
group-components:
  prepare: 4
  noise: 4
  score: 4
  draw: 6
  draw_studies: 7
