"""Prometheus metrics: what one API process counts, and what the store has counted."""

import time
from collections.abc import Iterable, Iterator, Mapping
from http import HTTPMethod, HTTPStatus

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from workers import UNAVAILABLE, Store


class Metrics:
    """Has a registry of its own, so that two applications can live in one process."""

    def __init__(self, store: Store) -> None:
        self.registry = registry = CollectorRegistry()
        self.requests = Histogram(
            "glyphsieve_http_request_duration_seconds",
            "Time taken to answer a request.",
            ["method", "route", "status"],
            registry=registry,
        )
        self.lookups = Counter("glyphsieve_lookups", "Images looked up.", registry=registry)
        registry.register(_StoreCollector(store))


class _StoreCollector(Collector):
    """Read from Redis at each scrape, so these cover every worker and survive a restart."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterable[Metric]:
        try:
            metrics = list(self._read())
        except UNAVAILABLE:
            metrics = []  # absent, and not zero or stale
        return [
            GaugeMetricFamily("glyphsieve_redis_up", "1 if Redis answers.", bool(metrics)),
            *metrics,
        ]

    def _read(self) -> Iterator[Metric]:
        health, jobs = self._store.health, self._store.jobs
        totals = health.totals()
        yield GaugeMetricFamily("glyphsieve_workers", "Live workers.", health.count_workers())
        yield GaugeMetricFamily(
            "glyphsieve_unfinished_jobs", "Jobs queued or running.", jobs.count_unfinished()
        )
        yield CounterMetricFamily(
            "glyphsieve_samples", "Samples drawn in population.", totals.samples
        )
        yield CounterMetricFamily("glyphsieve_tasks", "Tasks finished.", totals.tasks)
        yield _counter_by("status", "glyphsieve_ended_jobs", "Jobs ended.", totals.ended_jobs)
        yield _counter_by("kind", "glyphsieve_task_setbacks", "Tasks cut short.", totals.setbacks)


def _counter_by(label: str, name: str, description: str, counts: Mapping[str, int]) -> Metric:
    family = CounterMetricFamily(name, description, labels=[label])
    for value, count in counts.items():
        family.add_metric([value], count)
    return family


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
