"""What one API process counts, for Prometheus."""

import time
from http import HTTPMethod, HTTPStatus

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Metrics:
    """Has a registry of its own, so that two applications can live in one process."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        self.requests = Histogram(
            "glyphsieve_http_request_duration_seconds",
            "Time taken to answer a request.",
            ["method", "route", "status"],
            registry=registry,
        )
        self.lookups = Counter("glyphsieve_lookups", "Images looked up.", registry=registry)
        self.redis_up = Gauge("glyphsieve_redis_up", "1 if Redis answers.", registry=registry)
        self.workers = Gauge("glyphsieve_workers", "Live workers.", registry=registry)
        self.unfinished_jobs = Gauge(
            "glyphsieve_unfinished_jobs", "Jobs queued or running.", registry=registry
        )


class MeasureRequests:
    """Times each request. Labels come from fixed sets, so that no client can multiply them."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        start, status = time.perf_counter(), int(HTTPStatus.INTERNAL_SERVER_ERROR)

        async def note_status(message: Message) -> None:
            nonlocal status
            status = int(message.get("status", status))
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            route = getattr(scope.get("route"), "path", "other")
            self._metrics.requests.labels(method, route, status).observe(
                time.perf_counter() - start
            )
