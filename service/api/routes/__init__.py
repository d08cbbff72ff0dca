"""One module for each resource. A new one is added to `ROUTERS`."""

from service import console
from service.api.routes import (
    alphabets,
    audits,
    calibration,
    classifiers,
    cleanup,
    datasets,
    export,
    fonts,
    health,
    jobs,
    lookup,
    presets,
    reading,
    samples,
    trees,
)

ROUTERS = (
    jobs.router,
    trees.router,
    lookup.router,
    export.router,
    reading.router,
    cleanup.router,
    fonts.router,
    alphabets.router,
    datasets.router,
    calibration.router,
    audits.router,
    classifiers.router,
    samples.router,
    presets.router,
    health.router,
    console.router,
)
