"""Putting the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import FastAPI

from glyphsieve import __version__
from service.api import problems
from service.api.access import PROBES, Access, Guard
from service.api.bodies import BodyLimit
from service.api.departures import Departures
from service.api.metrics import MeasureRequests, Metrics
from service.api.routes import ROUTERS
from workers import Store

DESCRIPTION = """
Give fonts, an alphabet and an error target; get a preclassification tree with a statistical
certificate. Post a job, poll it until it names a tree, then look glyphs up in that tree or fetch
its file. Errors are RFC 9457 problem documents.
"""


def create_app(redis_url: str, access: Access, patience_seconds: float = 0) -> FastAPI:
    """The API over one Redis. It keeps no state of its own, so any number may run.

    A request waits for `patience_seconds` on a Redis that is down, before it gets a 503.
    """
    store = Store(redis_url, patience_seconds=patience_seconds)
    metrics = Metrics(store)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with closing(store):
            yield

    app = FastAPI(
        title="glyphsieve",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,  # The console has a reference page that loads nothing from the internet.
        redoc_url=None,
        responses=problems.RESPONSES,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.store, app.state.metrics = store, metrics
    for router in ROUTERS:
        app.include_router(router)
    problems.install(app)
    app.add_middleware(BodyLimit)
    app.add_middleware(Guard, access=access)
    app.add_middleware(Departures)
    app.add_middleware(MeasureRequests, metrics=metrics)
    if access.api_key is not None:
        _declare_key(app)
    return app


def _declare_key(app: FastAPI) -> None:
    """Say in the OpenAPI document what `Guard` demands, for clients generated from it."""
    document = app.openapi()  # FastAPI keeps this object and serves it
    document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"apiKey": []}]
    for path in PROBES:
        document["paths"][path]["get"]["security"] = []
