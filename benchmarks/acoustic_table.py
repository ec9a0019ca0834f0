"""Turns the raw record of an acoustic tomography array into a table of paths.

    python benchmarks/acoustic_table.py FOLDER paths.csv
    vectomo reconstruct paths.csv --cycle 0.0008 -o wind.nc

The record is one minute from the array of the US National Renewable Energy Laboratory, by
Nicholas Hamilton and James Hansen (github.com/nhamilto/atom). docs/kriging.md describes its files.
"""

import sys
from pathlib import Path

import numpy as np

import vectomo

FOOT = 0.3048  # metres
FRAME_INTERVAL = 0.5  # seconds
CYCLE = 0.0008  # seconds; the period of the sound, by which the times slip


def acoustic_paths(folder: Path) -> vectomo.Paths:
    """Return the paths between different towers, in metres and seconds. Towers count from 1."""
    speakers, microphones = (
        FOOT * np.loadtxt(folder / name, delimiter=",", skiprows=1, usecols=(2, 1))
        for name in ("speakers.csv", "microphones.csv")
    )
    delays = np.loadtxt(folder / "delays.txt")
    milliseconds = np.loadtxt(folder / "travel_times.txt").T - delays.ravel()
    source, receiver = np.indices(delays.shape).reshape(2, -1)
    between = source != receiver  # a path within one tower says nothing of the wind
    source, receiver = source[between], receiver[between]
    return vectomo.Paths(
        speakers[source, 0],
        speakers[source, 1],
        microphones[receiver, 0],
        microphones[receiver, 1],
        travel_time=milliseconds[:, between] / 1000,
        frame=FRAME_INTERVAL * np.arange(len(milliseconds))[:, None],
        source=source + 1,
        receiver=receiver + 1,
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: python benchmarks/acoustic_table.py FOLDER paths.csv")
    vectomo.write(acoustic_paths(Path(sys.argv[1])), sys.argv[2])
