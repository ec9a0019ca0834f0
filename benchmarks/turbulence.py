"""Two-dimensional turbulence that evolves by the Navier-Stokes equations while a wind carries it.

The vorticity equation is solved by a pseudo-spectral method in a periodic box, five times as wide
as the array. The box moves with the wind, which is exact since the equations are Galilean
invariant. Nothing here shares code with kriging's prior.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

import vectomo
from vectomo._types import Complexes, Reals

WIND = 0.8 + 0.6j
INTERVAL = 0.1  # between frames, in which that wind crosses a twentieth of the array
#: The wind, and the eddies' root mean square speed.
CASES = {"weak eddies": (WIND, 0.15), "strong eddies": (WIND, 0.4), "no wind": (0j, 0.4)}

_BOX, _CELLS = 10.0, 192
_PEAK = 6.0  # the wavenumber of the most energetic eddies at the start: half the array across
_REYNOLDS = 700  # of the eddies' speed and the array's radius
_SPIN_UP = 0.6  # the distance that an eddy's speed covers before the first frame
_STEP = 0.015  # and in one time step, at most
_PATHS_PER_BATCH = 200
_KEPT = _CELLS // 3  # the highest harmonic that products do not alias
_HARMONICS = np.r_[0 : _KEPT + 1, -_KEPT:0]
_KX = 2 * np.pi / _BOX * _HARMONICS[:, None]
_KY = 2 * np.pi / _BOX * np.arange(_KEPT + 1)
_K2 = _KX**2 + _KY**2
_INVERSE_K2 = 1 / np.where(_K2 > 0, _K2, np.inf)
_TWICE = np.where(_KY > 0, 2, 1)  # a wave with ky > 0 stands for its conjugate too


@dataclass(frozen=True)
class Turbulence:
    """A run: the wind, the frames' times and the stream function's waves [frame, kx, ky]."""

    wind: complex
    times: Reals
    stream: Complexes

    def eddies(self, points: Complexes) -> Complexes:
        """Return the flow less the wind, as f1 + i f2 [frame, point]."""
        along_x = np.exp(1j * points.real[:, None] * _KX.T)
        along_y = np.exp(1j * points.imag[:, None] * _KY) * _TWICE
        f1, f2 = (
            np.array([((along_x @ (k * waves)) * along_y).real.sum(1) for waves in self.stream])
            for k in (1j * _KY, -1j * _KX)
        )
        return f1 + 1j * f2

    def flow(self, points: Complexes) -> Complexes:
        """Return the whole flow, as f1 + i f2 [frame, point]."""
        return self.wind + self.eddies(points)

    def paths(self, sensors: Complexes, noise: float = 0.02, seed: int = 0) -> vectomo.Paths:
        """Measure I0 once between each pair of sensors. The noise is relative to I0."""
        source, receiver = np.triu_indices(sensors.size, 1)
        start, end = sensors[source], sensors[receiver]
        batches = np.array_split(np.arange(start.size), 1 + start.size // _PATHS_PER_BATCH)
        exact = np.hstack([self._integrals(start[some], end[some]) for some in batches])
        exact += (np.conj(end - start) * self.wind).real
        draw = np.random.default_rng([seed, 1]).standard_normal(exact.shape)
        return vectomo.Paths(
            *(start.real, start.imag, end.real, end.imag),
            I0=exact + noise * np.sqrt(np.mean(exact**2)) * draw,
            frame=self.times[:, None],
            source=source,
            receiver=receiver,
        )

    def _integrals(self, start: Complexes, end: Complexes) -> Reals:
        """Return the eddies' I0 [frame, path], wave by wave in closed form."""
        chord, middle = (end - start)[:, None, None], (start + end)[:, None, None] / 2
        of_waves = (
            (_KY * chord.real - _KX * chord.imag)
            * np.sinc((_KX * chord.real + _KY * chord.imag) / (2 * np.pi))
            * np.exp(1j * _KX * middle.real)
            * np.exp(1j * _KY * middle.imag)
        )
        return np.tensordot(1j * self.stream * _TWICE, of_waves, ((1, 2), (1, 2))).real


def case(name: str, seed: int, frames: int = 60) -> tuple[vectomo.Paths, Turbulence]:
    """Return one of `CASES` as eight sensors measure it, and the run that holds its truth."""
    run = turbulence(*CASES[name], seed, frames)
    return run.paths(array(8, seed), seed=seed), run


def array(count: int, seed: int) -> Complexes:
    """Return sensors on the unit circle, a little unevenly spaced."""
    shifts = np.random.default_rng([seed, 2]).uniform(-0.2, 0.2, count)
    return np.exp(2j * np.pi * (np.arange(count) + shifts) / count)


def inner_points(step: float = 0.1) -> Complexes:
    """Return a lattice that lies inside every `array` of eight sensors or more."""
    axis = np.arange(-1, 1, step) + step / 2
    lattice = (axis + 1j * axis[:, None]).ravel()
    return lattice[np.abs(lattice) < 0.85]


def turbulence(wind: complex, speed: float, seed: int, frames: int = 60) -> Turbulence:
    """Let random eddies develop, give them this root mean square speed, and record their decay."""
    white = _analysed(np.random.default_rng([seed, 0]).standard_normal((_CELLS, _CELLS)))
    # The energy spectrum rises as k^3 to the peak, and falls as k^-3 beyond it.
    vorticity = _with_speed(white * _K2 / (_PEAK**2 + _K2) ** 1.5, speed)
    vorticity = _with_speed(advanced(vorticity, _SPIN_UP / speed, speed), speed)
    times, stream = INTERVAL * np.arange(frames), []
    for time in times:
        carried = np.exp(-1j * (_KX * wind.real + _KY * wind.imag) * time)
        stream.append(vorticity * _INVERSE_K2 * carried)
        vorticity = advanced(vorticity, INTERVAL, speed)
    return Turbulence(wind, times, np.array(stream))


def advanced(vorticity: Complexes, duration: float, speed: float) -> Complexes:
    """Integrate the vorticity equation by the classical Runge-Kutta method."""

    def rate(waves: Complexes) -> Complexes:
        stream = waves * _INVERSE_K2
        u, v, dx, dy = _sampled(
            1j * np.array([_KY * stream, -_KX * stream, _KX * waves, _KY * waves])
        )
        return -_analysed(u * dx + v * dy) - speed / _REYNOLDS * _K2 * waves

    steps = int(np.ceil(duration * speed / _STEP - 1e-9))
    dt = duration / steps
    for _ in range(steps):
        a = rate(vorticity)
        b = rate(vorticity + dt / 2 * a)
        c = rate(vorticity + dt / 2 * b)
        vorticity = vorticity + dt / 6 * (a + 2 * b + 2 * c + rate(vorticity + dt * c))
    return vorticity


def _with_speed(vorticity: Complexes, speed: float) -> Complexes:
    return vorticity * speed / np.sqrt(np.sum(_TWICE * np.abs(vorticity) ** 2 * _INVERSE_K2))


def _analysed(samples: Reals) -> Complexes:
    return fft.rfft2(samples, norm="forward")[_HARMONICS, : _KEPT + 1]


def _sampled(waves: Complexes) -> Reals:
    padded = np.zeros((len(waves), _CELLS, _CELLS // 2 + 1), np.complex64)
    padded[:, _HARMONICS, : _KEPT + 1] = waves
    return fft.irfft2(padded, norm="forward")
