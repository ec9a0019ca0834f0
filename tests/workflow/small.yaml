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
  arcs: [120, 360]
