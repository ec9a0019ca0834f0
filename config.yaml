# Every parameter of the workflow. A wrong value or an unknown key stops it before any job starts.
# The capital letters are the paper's.

sampling:
  K: 720                # sensors on the arc; full data keep their spacing all round the boundary
  N: 1440               # directions in a full turn
  quadrature_nodes: 32  # Gauss-Legendre nodes per ray; a field file gets more if its grid needs them

mesh:
  triangles: 853        # in the hull of the arc
  seed: 0

bukhgeim:               # the paper's method
  J: 458                # nodes on the chord
  M: 128                # modes per sequence; must be below N / 4
  R: 0.15               # radius of the neighbourhoods for derivatives, in radii of the domain

spectral:               # null: found from the data
  degree: null
  noise: null           # [I0, I1], as fractions
  amplitude: null       # the prior's standard deviation is amplitude (1 + n)^-decay
  decay: null

kriging:                # for paths; null: found from the data
  noise: null           # as a fraction of the signal
  amplitude: null       # the field's root mean square about its mean
  scale: null           # its correlation length, in the unit of the coordinates
  decay: null           # the exponent with which its energy spectrum falls
  potential_share: null # the potential part's share of its variance

errors:
  upper_margin: 0.1     # the upper region: centroids this far from the chord, in radii
  tolerance:            # a number is replicated if it is within this fraction of the paper's
    noiseless: 0.20
    noisy: 0.25

# experiment1 and experiment2 are the paper's. Add your own with one of
#   phantom: a name      field: a gridded file      rays or paths: measurements
# docs/workflow.md lists the other keys.
experiments:
  experiment1:
    phantom: experiment1
    method: bukhgeim
    domain: disc:0,0,1
    arc: [0, 180]       # degrees
    noise:              # relative L2 levels of [I0, I1]
      partial: [0.060, 0.042]
      full: [0.048, 0.056]
    seed: 1             # of the noise
  experiment2:
    phantom: experiment2
    method: bukhgeim
    domain: disc:0,0,1
    arc: [0, 180]
    noise:
      partial: [0.068, 0.033]
      full: [0.054, 0.040]
    seed: 2

figures:                # names of Matplotlib colour maps
  colour_map: RdBu_r            # fields; diverging
  sinogram_colour_map: viridis  # without white, which marks unmeasured lines
  dpi: 200

studies:
  draws: 40             # meshes and noise draws in the spread
  seed: 1000            # the first draw's seed, for its mesh and its noise
  radii: [0.08, 0.10, 0.125, 0.15, 0.175, 0.20, 0.25, 0.30, 0.40]  # values of R
  chord_nodes: [32, 64, 128, 256, 458, 1024, 2048]                 # values of J
  depth_bands: 10       # bands of distance from the chord
  noise_levels: [0.001, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5]         # in I0 and I1 alike
  arcs: [30, 60, 90, 120, 180, 240, 300, 360]                      # lengths, in degrees
  refinements: [0.5, 1, 2]  # resolutions over the paper's; two series go on to twice the last
  frequencies: [4, 6, 8, 12, 16, 20, 24, 32, 48]                   # of perturbations, per radius
  instrument:           # of the study of faults
    sensors: 180        # on the arc, for rays
    directions: 360
    ring: 24            # sensors on the circle, for paths
  faults:               # sizes as for vectomo.add_faults; 0 leaves a fault out
    spikes: 0.01
    sentinels: 1
    dead: 2
    stuck: 2
    noisy: 2
    reversed: 2
    gains: 0.03
    offsets: 0.03
    common_offset: 0.05
    growing_noise: 0.05
