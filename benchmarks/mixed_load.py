"""Lookups and /healthz on a real service, alone and under every kind of careless request at once.

    python -m benchmarks.mixed_load [--seconds 20] [--font FILE]

The exit status is 1 if /healthz takes a second, lookups lose over half their speed, a request gets
an answer that it should not, or `serve` takes 20 s to stop.
"""

import argparse
import io
import json
import socket
import statistics
import string
import sys
import threading
import time
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import httpx
from PIL import Image

from benchmarks.served import Served
from defect_model.fonts import bundled_face

DIGITS = {"fonts": ["termes-regular", "heros-regular"], "alphabet": "0123456789"}
WIDE = {
    "fonts": ["termes-regular"],
    "alphabet": ["W" * 32],
    "defects": {"size": 60, "resolution": 300, "x_scale": 4, "y_scale": 4, "skew": 45},
}
# Within every limit, and about a minute of drawing.
LONG_DRAWING = {**DIGITS, "count": 100, "defects": {"size": 100}, "format": "zip"}
GLYPHS = 100
ABANDONED = 60
STALLED = 100
# Each kind of careless request comes from a client of its own, which rests this long after each.
REST_SECONDS = 1.0
HEALTH_SECONDS, LEAST_SPEED, STOP_SECONDS = 1, 0.5, 20


class Prepared(NamedTuple):
    """A request that is encoded once, so that the clients take little of the machine."""

    route: str
    content_type: str
    body: bytes

    @classmethod
    def of(cls, route: str, **content: Any) -> "Prepared":
        request = httpx.Request("POST", "http://localhost", **content)
        return cls(route, request.headers["content-type"], request.read())

    def send(self, http: httpx.Client) -> int:
        headers = {"Content-Type": self.content_type}
        return http.post(self.route, content=self.body, headers=headers).status_code

    def raw(self) -> bytes:
        head = f"POST {self.route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {self.content_type}"
        return f"{head}\r\nContent-Length: {len(self.body)}\r\n\r\n".encode() + self.body


class Speed(NamedTuple):
    glyphs_per_second: float
    health_seconds: list[float]


def client(url: str) -> httpx.Client:
    return httpx.Client(base_url=url, timeout=300, trust_env=False)


def measure(url: str, lookup: Prepared, seconds: float) -> Speed:
    """In a process of its own, where the careless clients cannot hold the interpreter's lock."""
    health, glyphs = [], 0
    with client(url) as http, client(url) as prober:
        started = time.monotonic()

        def probe() -> None:
            while (asked := time.monotonic()) < started + seconds:
                healthy = prober.get("/healthz").is_success
                health.append(time.monotonic() - asked if healthy else float("inf"))
                time.sleep(0.05)

        (thread := threading.Thread(target=probe)).start()
        while (elapsed := time.monotonic() - started) < seconds:
            glyphs += GLYPHS * (lookup.send(http) == httpx.codes.OK)
        thread.join()
    return Speed(glyphs / elapsed, health)


def blank(width: int, height: int) -> bytes:
    Image.new("1", (width, height), 1).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def careless_requests(
    lookup_route: str, glyphs: list[bytes], font: bytes
) -> dict[str, tuple[Prepared, int]]:
    """Each with the status that it must get."""

    def images(files: list[bytes]) -> Prepared:
        return Prepared.of(lookup_route, files=[("images", file) for file in files])

    symbols = list(map("".join, product(string.ascii_letters, repeat=3)))[:30_000]
    return {
        "4.5 MB of wrong fonts": (Prepared.of("/v1/jobs", json={"fonts": [0] * 2_250_000}), 422),
        "90,000 unknown fields": (
            Prepared.of("/v1/jobs", json={f"field{n}": 0 for n in range(90_000)}),
            422,
        ),
        "A 400-megapixel sample": (Prepared.of("/v1/samples", json=WIDE), 413),
        "1,000 pages of 79 megapixels": (images([blank(8900, 8900)] * 1000), 413),
        "100 glyphs and an A3 page": (images([*glyphs, blank(3508, 4961)]), 200),
        "An estimate for 30,000 symbols": (
            Prepared.of(
                "/v1/jobs/estimate", json={"fonts": ["termes-regular"], "alphabet": symbols}
            ),
            200,
        ),
        "A font": (Prepared.of("/v1/fonts", files={"file": font}), 201),
    }


class Load:
    """The careless clients, from the start of the block to its end."""

    def __init__(self, url: str, requests: dict[str, tuple[Prepared, int]]) -> None:
        self._url, self._requests = httpx.URL(url), requests
        self._over = threading.Event()
        self.answers: dict[str, list[tuple[object, float]]] = defaultdict(list)

    def __enter__(self) -> None:
        loops = [self._abandon, self._stall, *map(self._repeating, self._requests)]
        self._threads = [threading.Thread(target=loop) for loop in loops]
        for thread in self._threads:
            thread.start()

    def __exit__(self, *_: object) -> None:
        self._over.set()
        for thread in self._threads:
            thread.join()

    def connections(self, stack: ExitStack, count: int, data: bytes) -> list[socket.socket]:
        address = self._url.host, self._url.port
        opened = [stack.enter_context(socket.create_connection(address)) for _ in range(count)]
        for connection in opened:
            connection.sendall(data)
        return opened

    def _repeating(self, name: str) -> Callable[[], None]:
        def loop() -> None:
            with client(str(self._url)) as http:
                while not self._over.is_set():
                    started = time.monotonic()
                    try:
                        status: object = self._requests[name][0].send(http)
                    except httpx.TransportError as error:
                        status = type(error).__name__
                    self.answers[name].append((status, time.monotonic() - started))
                    self._over.wait(REST_SECONDS)

        return loop

    def _abandon(self) -> None:
        while not self._over.is_set():
            with ExitStack() as stack:
                self.connections(stack, ABANDONED, drawing().raw())
                self._over.wait(5 * REST_SECONDS)

    def _stall(self) -> None:
        with ExitStack() as stack:
            self.connections(stack, STALLED // 2, drawing().raw()[:-10])
            dripping = self.connections(stack, STALLED // 2, b"GET /healthz HTTP/1.1\r\nX: ")
            while not self._over.wait(REST_SECONDS):
                for connection in dripping:
                    with suppress(ConnectionError):  # It has been cut off.
                        connection.send(b"x")


def drawing() -> Prepared:
    return Prepared.of("/v1/samples", json=LONG_DRAWING)


def draw_glyphs(http: httpx.Client) -> list[bytes]:
    request = {**DIGITS, "count": GLYPHS // 20, "format": "zip"}
    answer = http.post("/v1/samples", json=request).raise_for_status()
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        return [archive.read(name) for name in archive.namelist() if name.endswith(".png")]


def peak_megabytes(pid: int) -> float:
    """Needs Linux."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seconds", type=float, default=20, help="under load; half that alone")
    parser.add_argument("--font", type=Path, help="to upload. Default: a bundled one")
    options = parser.parse_args()
    font = options.font.read_bytes() if options.font else bundled_face("termes-bold").data
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as meter,
        Served(workers=1) as served,
        client(served.url) as http,
    ):
        route = f"/v1/trees/{served.run({**DIGITS, 'target_error': 0.02}).tree_id}/lookup"
        glyphs = draw_glyphs(http)
        lookup = Prepared.of(route, files=[("images", glyph) for glyph in glyphs])
        requests = careless_requests(route, glyphs, font)

        def speed(seconds: float) -> Speed:
            return meter.submit(measure, served.url, lookup, seconds).result()

        speed(1)  # loads the kernels
        alone, memory_alone = speed(options.seconds / 2), peak_megabytes(served.process.pid)
        with (load := Load(served.url, requests)):
            loaded = speed(options.seconds)
        memory = peak_megabytes(served.process.pid)
        with ExitStack() as stack:
            load.connections(stack, ABANDONED, drawing().raw())
            time.sleep(REST_SECONDS)
            stopping = time.monotonic()
            served.stop()
            stopped_after = time.monotonic() - stopping

    print("| | Glyphs a second | /healthz: median | Longest | The API's peak memory |")
    print("|---|---|---|---|---|")
    for name, (rate, health), peak in (("Alone", alone, memory_alone), ("Loaded", loaded, memory)):
        times = f"{1000 * statistics.median(health):.0f} ms | {1000 * max(health):.0f} ms"
        print(f"| {name} | {rate:,.0f} | {times} | {peak:.0f} MB |")
    kept = loaded.glyphs_per_second / alone.glyphs_per_second
    print(f"\nLookups kept {kept:.0%} of their speed. SIGTERM took {stopped_after:.1f} s.\n")
    targets = {
        "/healthz is slow": max(loaded.health_seconds) < HEALTH_SECONDS,
        "lookups are slow": kept >= LEAST_SPEED,
        "stopping is slow": stopped_after < STOP_SECONDS,
    }
    for name, (_, expected) in requests.items():
        statuses, seconds = zip(*load.answers[name], strict=True)
        print(f"{name}: {json.dumps(Counter(statuses))}, median {statistics.median(seconds):.2f} s")
        targets[f"{name} did not get {expected}"] = set(statuses) == {expected}
    sys.exit("; ".join(failure for failure, met in targets.items() if not met) or 0)


if __name__ == "__main__":
    main()
