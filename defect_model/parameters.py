"""Every parameter of the model, with its unit and limits."""

from dataclasses import dataclass

import numpy as np

POINTS_PER_INCH = 72.0


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    low: float
    high: float
    description: str


BAIRD = (
    Parameter("resolution", "pixels per inch", 20, 4800, "Sampling rate of the scanner."),
    Parameter("size", "points", 1, 500, "Type size."),
    Parameter("blur", "pixels", 0, 10, "Sigma of the Gaussian that a sensor sees through."),
    Parameter("threshold", "blackness", 0.01, 0.99, "A pixel is ink from this blackness up."),
    Parameter("sensitivity", "blackness", 0, 1, "Sigma of the noise added to each pixel."),
    Parameter("jitter", "pixels", 0, 3, "Sigma of the error in each sensor's position."),
    Parameter("skew", "degrees", -180, 180, "Rotation, anticlockwise."),
    Parameter("x_scale", "ratio", 0.25, 4, "Horizontal stretch."),
    Parameter("y_scale", "ratio", 0.25, 4, "Vertical stretch."),
    Parameter("baseline", "ems", -2, 2, "Height above the baseline."),
    Parameter("kerning", "pixels", -100, 100, "Shift to the right."),
)

# What real glyphs have and Baird's model lacks.
PRINTING = (
    Parameter("slant", "degrees", -45, 45, "Lean to the right."),
    Parameter("x_warp", "widths", -0.2, 0.2, "Moves the middle right while the sides stay."),
    Parameter("y_warp", "heights", -0.2, 0.2, "Moves the middle up while top and bottom stay."),
    Parameter("breaks", "per image", 0, 20, "Mean number of white cracks across a stroke."),
    Parameter("specks", "per image", 0, 50, "Mean number of spots of stray ink."),
    Parameter("slivers", "per side", 0, 1, "Chance that a neighbour's ink enters the box."),
    Parameter("trim", "per side", 0, 1, "Chance that the box is cut a pixel short."),
)

# The coefficient k of each tangent. F is the image, and x and y (downwards) run from its centre.
TANGENTS = (
    Parameter("x_shift", "ems", -0.5, 0.5, "Fx"),
    Parameter("y_shift", "ems", -0.5, 0.5, "Fy"),
    Parameter("rotation", "radians", -0.5, 0.5, "y Fx - x Fy"),
    Parameter("diagonal", "ratio", -0.3, 0.3, "y Fx + x Fy"),
    Parameter("axis", "ratio", -0.3, 0.3, "x Fx - y Fy"),
    Parameter("scale", "ratio", -0.3, 0.3, "x Fx + y Fy"),
    Parameter("thickness", "ems", -0.1, 0.1, "Fx² + Fy², scaled so that each edge moves out by k"),
)

PARAMETERS = BAIRD + PRINTING + TANGENTS

# One image's drawn parameters. Kernels read the fields by name.
DRAWN = np.dtype([(parameter.name, np.float64) for parameter in PARAMETERS])
