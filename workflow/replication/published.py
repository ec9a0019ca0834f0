"""What the paper reports. It is for comparison only: nothing that computes reads it."""

EXPERIMENTS = {"experiment1": 1, "experiment2": 2}
TRIANGLES, MEAN_DIAMETER = 853, 0.0766

#: Tables 1 and 2: the relative errors in %, in the hull and in its upper part.
ERRORS = {
    (1, "full", "noiseless"): {"hull": 14.0, "upper": 14.0},
    (1, "full", "noisy"): {"hull": 15.2, "upper": 15.0},
    (1, "partial", "noiseless"): {"hull": 48.1, "upper": 37.3},
    (1, "partial", "noisy"): {"hull": 48.3, "upper": 37.8},
    (2, "full", "noiseless"): {"hull": 15.7, "upper": 15.5},
    (2, "full", "noisy"): {"hull": 20.5, "upper": 20.1},
    (2, "partial", "noiseless"): {"hull": 80.9, "upper": 59.8},
    (2, "partial", "noisy"): {"hull": 77.4, "upper": 60.2},
}
