from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face
from preclassifier.plan import Plan

PLAN = Plan(target_error=0.02, leaves=48, rule="baird-mallows")
GATED = Plan(target_error=0.02, leaves=12)


def sources(symbols, fonts=("termes-regular", "heros-regular"), seed=0, **defects):
    faces = [bundled_face(font) for font in fonts]
    return [FontSource(f, symbol, Defects(**defects), seed) for f in faces for symbol in symbols]


def images(source, count):
    samples = source.open().draw("test", 0, count)
    return [samples.image(index) for index in range(count)]
