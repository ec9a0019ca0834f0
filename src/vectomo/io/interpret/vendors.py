"""What is known about the files of particular programs. The readers name no program."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Vendor:
    """The habits of one program."""

    name: str
    #: A regular expression that finds the program in a file's title and column names.
    signature: str = "(?!)"
    #: For each role, the keys of the program's names for it, the preferred one first.
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: The keys of its names for u, with <u> where the name for v has a v.
    velocities: tuple[str, ...] = ()
    #: For each role of a flag, the codes of a good vector.
    good_codes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    #: Whether it writes a masked vector as exactly (0, 0).
    masks_with_zeros: bool = False
    #: Whether four columns without names are always x, y, u, v.
    has_fixed_order: bool = False


VENDORS = (
    Vendor(
        "OpenPIV",
        r"\b(flags|s2n|sig2noise)\W+mask\b|\bmask\W+flags\b",
        good_codes={"flag": (0,), "mask": (0,)},
    ),
    Vendor(
        "PIVlab",  # 0 is masked, 1 regular, 2 rejected, and 3 from the second correlation peak
        r"PIVlab|vector.?type|typevector",
        names={"status": ("vectortype", "typevectorfiltered", "typevectororiginal", "typevector")},
        velocities=("<u>filtered", "<u>original", "<u>smoothed"),
        good_codes={"status": (1, 3), "flag": (1, 3)},
    ),
    Vendor(
        "Dantec DynamicStudio",  # the status is a sum of faults, such as rejected or substituted
        r"DSExport|DynamicStudio|Dantec|Status\[-\]|\bU pix\b",
        good_codes={"status": (0,)},
    ),
    Vendor("TSI Insight", names={"valid": ("chc",)}),
    Vendor(
        "LaVision DaVis",
        r"^#DaVis|Velocity \|V\|",
        names={"valid": ("isvalid",)},
        masks_with_zeros=True,
        has_fixed_order=True,
    ),
    Vendor("ERA5, NCEP, CMIP", velocities=(r"<u>\d+[\dm]", "<u>wnd", r"<u>grd\w*", "<u>as?")),
    Vendor(
        "Copernicus Marine, HYCOM",
        names={"x": ("navlon",), "y": ("navlat",)},
        velocities=("<u>o", "<u>gos", "water<u>"),
    ),
    Vendor("ParaView", names={"x": ("points0",), "y": ("points1",)}, velocities=("u<0>",)),
)


def vendor_of(description: str) -> Vendor:
    """Return the program that a title and column names point to, or one without any habits."""
    found = (vendor for vendor in VENDORS if re.search(vendor.signature, description, re.I))
    return next(found, Vendor("unknown"))
