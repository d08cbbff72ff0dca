"""Named starting points for the defect distributions. A parameter left out is zero."""

from typing import Literal

from defect_model.distributions import Distribution, normal, uniform

PresetName = Literal["print", "baird", "fax", "worn"]

_TANGENTS: dict[str, Distribution] = {
    "x_shift": uniform(-0.02, 0.02),
    "y_shift": uniform(-0.02, 0.02),
    "rotation": uniform(-0.02, 0.02),
    "diagonal": uniform(-0.02, 0.02),
    "axis": uniform(-0.03, 0.03),
    "scale": uniform(-0.03, 0.03),
    "thickness": uniform(-0.004, 0.004),
}

# After Baird: sizes, resolution and the means are his; the spreads are not checked against his.
_BAIRD: dict[str, Distribution] = _TANGENTS | {
    "resolution": 300.0,
    "size": uniform(7.5, 12.5),
    "blur": normal(0.7, 0.3),
    "threshold": normal(0.25, 0.04),
    "sensitivity": normal(0.125, 0.04),
    "jitter": normal(0.2, 0.1),
    "skew": normal(0, 0.7),
    "x_scale": uniform(0.85, 1.15),
    "y_scale": normal(1, 0.02),
    "baseline": normal(0, 0.06),
    "kerning": uniform(0, 1),
}

# Real type differs from any font in its proportions, hence the warps. Real edges are smoother than
# Baird's, and a blurred hairline that breaks up scatters its class over many leaves.
# Population covers a class until under a third of the target is left, so a blemish needs only to
# be several times likelier than that to be covered.
_PRINT: dict[str, Distribution] = _BAIRD | {
    "size": uniform(8, 13),
    "blur": uniform(0.3, 1),
    "threshold": uniform(0.25, 0.55),
    "sensitivity": uniform(0, 0.05),
    "jitter": uniform(0.05, 0.25),
    "x_scale": uniform(0.8, 1.2),
    "slant": normal(0, 2),
    "x_warp": normal(0, 0.03),
    "y_warp": normal(0, 0.035),
    "breaks": 0.03,
    "specks": 0.015,
    "slivers": 0.02,
    "trim": 0.04,
    "thickness": uniform(-0.005, 0.011),
}

# Fine mode, which is about 200 ppi each way.
_FAX: dict[str, Distribution] = _PRINT | {
    "resolution": 200.0,
    "size": uniform(9, 14),
    "blur": uniform(0.3, 0.8),
    "threshold": uniform(0.25, 0.5),
    "sensitivity": uniform(0.03, 0.1),
    "jitter": normal(0.3, 0.1),
    "skew": normal(0, 1.5),
    "specks": 0.1,
}

_WORN: dict[str, Distribution] = _PRINT | {
    "blur": normal(0.95, 0.3),
    "threshold": uniform(0.18, 0.55),
    "sensitivity": uniform(0.03, 0.1),
    "jitter": normal(0.35, 0.15),
    "skew": normal(0, 1.5),
    "breaks": uniform(0, 1),
    "specks": uniform(0, 0.5),
    "thickness": uniform(-0.006, 0.014),
}

PRESETS: dict[PresetName, dict[str, Distribution]] = {
    "print": _PRINT,
    "baird": _BAIRD,
    "fax": _FAX,
    "worn": _WORN,
}
