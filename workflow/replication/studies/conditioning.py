"""The condition number of the chord equation against its number of nodes J."""

import numpy as np
import pandas as pd
from scipy.linalg import eigvalsh

from replication.studies.inputs import StudyInputs
from vectomo.bukhgeim.chord import chord_matrix


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    counts = inputs.settings["chord_nodes"]
    spectra = [eigvalsh(chord_matrix(count)) for count in counts]
    condition = [spectrum[-1] / spectrum[0] for spectrum in spectra]
    slope = np.polyfit(np.log(counts), np.log(condition), 1)[0]
    return pd.DataFrame({"J": counts, "condition": condition, "fitted_slope": slope})
