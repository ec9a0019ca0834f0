"""What many tests share. The simulator here uses nothing of the library."""

from pathlib import Path

import numpy as np

import vectomo

ROOT = Path(__file__).resolve().parents[1]
PAPER_NOISE = (0.06, 0.042)


def lopsided(x, y):
    """A smooth field without any symmetry, with both a potential and a solenoidal part."""
    return np.sin(2 * x + y) + x * y + 0.5, np.exp(0.7 * x - y * y) - np.cos(3 * y - x)


def placed(field, centre=0j, radius=1.0, degrees=0.0):
    """The field moved, stretched and turned along with its unit disc."""
    turn = np.exp(1j * np.radians(degrees))

    def moved(x, y):
        z = (x + 1j * y - centre) / (radius * turn)
        f1, f2 = field(z.real, z.imag)
        f = (f1 + 1j * f2) * turn
        return f.real, f.imag

    return moved


def transforms(field, x, y, angle, centre=0j, radius=1.0, nodes=48):
    """I0 and I1 straight from their definition, for a field cut off at a circle."""
    cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
    offset = y[:, None] * cos - x[:, None] * sin
    middle = centre.real * cos + centre.imag * sin
    miss = offset - (centre.imag * cos - centre.real * sin)
    half = np.sqrt(np.maximum(radius**2 - miss**2, 0))
    abscissae, weights = np.polynomial.legendre.leggauss(nodes)
    t = middle + half * abscissae
    f1, f2 = field(t * cos - offset * sin, t * sin + offset * cos)
    along = (f1 * cos + f2 * sin) * half * weights
    return along.sum(axis=1), (t * along).sum(axis=1)


def ray_grid(field, centre=0j, radius=1.0, arc=(0, 180), sensors=40, directions=64, phase=0.5):
    """Sensor-by-direction arrays, inward rays included, and which of them point outwards."""
    omega = np.radians(arc[0] + (np.arange(sensors) + 0.5) * (arc[1] - arc[0]) / sensors)[:, None]
    angle = (np.arange(directions) + phase) * 2 * np.pi / directions
    z, angle = np.broadcast_arrays(centre + radius * np.exp(1j * omega), angle)
    I0, I1 = transforms(field, z.real.ravel(), z.imag.ravel(), angle.ravel(), centre, radius)
    columns = {"x": z.real, "y": z.imag, "angle": angle}
    columns |= {"I0": I0.reshape(z.shape), "I1": I1.reshape(z.shape)}
    return columns, np.cos(angle - omega) > 1e-9


def ray_table(field=lopsided, **options):
    columns, outward = ray_grid(field, **options)
    return {name: values[outward] for name, values in columns.items()}


def as_text(table, delimiter=",", form="{!r}"):
    rows = zip(*(np.ravel(values).tolist() for values in table.values()), strict=True)
    lines = [delimiter.join(table), *(delimiter.join(map(form.format, row)) for row in rows)]
    return "\n".join(lines) + "\n"


def error_of(result, field):
    """The relative L2 error at a result's points."""
    truth = np.array(field(result.x, result.y))
    return np.linalg.norm([result.f1, result.f2] - truth) / np.linalg.norm(truth)


def assert_honest_bars(result, field):
    error = np.array([result.f1, result.f2]) - field(result.x, result.y)
    std = np.array([result.f1_std, result.f2_std])
    assert np.mean(abs(error) <= 1.96 * std) >= 0.9
    assert np.linalg.norm(std) <= 3 * np.linalg.norm(error)


def small_rays(field=lopsided, **options):
    return vectomo.simulate(field, **{"sensors": 90, "directions": 180, **options})
