"""Certified preclassification trees."""
