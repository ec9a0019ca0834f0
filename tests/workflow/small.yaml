# The whole workflow in miniature.
sampling: {K: 120, N: 64}
mesh: {triangles: 60}
bukhgeim: {J: 40, M: 12, R: 0.45}
spectral: {degree: 16}
figures: {dpi: 40}
studies:
  draws: 2
  radii: [0.4, 0.6]
  chord_nodes: [16, 64]
  depth_bands: 3
  noise_levels: [0.01, 0.1]
  refinements: [0.75, 1]
  frequencies: [2, 4, 6]
  arcs: [120, 360]
  instrument: {sensors: 40, directions: 80, ring: 12}
  faults: {spikes: 0, dead: 0, stuck: 0, noisy: 0, reversed: 0, gains: 0, offsets: 0,
           common_offset: 0, growing_noise: 0}
