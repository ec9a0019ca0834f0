"""The four cases of an experiment, in the order of the paper's tables."""

MEASUREMENTS = ("full", "partial")
DATA = ("noiseless", "noisy")
CASES = tuple((measurement, data) for measurement in MEASUREMENTS for data in DATA)
REGIONS = ("hull", "upper")
METHODS = ("bukhgeim", "hilbert", "spectral")
