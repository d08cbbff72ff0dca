"""Calibration: the defects under which a font's glyphs look like those of a dataset."""

from preclassifier.calibration.estimate import DEFAULT_RESOLUTION, Calibration, calibrate

__all__ = ["DEFAULT_RESOLUTION", "Calibration", "calibrate"]
