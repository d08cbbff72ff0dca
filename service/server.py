"""Running the API on a socket: in the foreground, or in a thread of a program that uses it."""

import ipaddress
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import uvicorn

from glyphsieve_io import InputError
from service.api import Access, create_app
from service.launcher import launch
from service.settings import Settings, load_settings
from service.slow_clients import PacedProtocol

LOOPBACK = "127.0.0.1"
# A slow client must not hold up Ctrl-C for longer than this.
SHUTDOWN_SECONDS = 5
# The embedded Redis is started again at once, so a request waits for it sooner than fail.
_RESTART_SECONDS = 5
# A lookup gives up the interpreter's lock for each image. Beside a thread that is busy with a large
# request, it waits this long to have it back, which by default is twenty times an image's work.
_SWITCH_SECONDS = 0.0005


def listen(host: str, port: int, *, beyond_loopback: bool = False) -> socket.socket:
    """Take the port first, so that a taken one is refused before anything else has started."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if not (beyond_loopback or ipaddress.ip_address(address[0]).is_loopback):
            raise InputError(
                f"On {host}, other machines could use this service. Set GLYPHSIEVE_API_KEY, or "
                "give --allow-no-api-key if something else keeps strangers out."
            )
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot listen on {host} port {port}: {error}. "
            "Choose another --host or --port, or stop the program that uses the port."
        ) from error
    # Connections inherit this. Without it, a small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run_api(redis_url: str, listener: socket.socket, settings: Settings) -> None:
    """Serve until SIGINT or SIGTERM."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    _server(redis_url, settings, 0 if settings.redis_url else _RESTART_SECONDS).run([listener])


@contextmanager
def background_api(redis_url: str, *, api_key: str | None = None, port: int = 0) -> Iterator[str]:
    """Serve on a loopback port, by default a free one, until the block ends. Yields the URL.

    With no `api_key`, GLYPHSIEVE_API_KEY applies.
    """
    settings = load_settings(api_key=api_key)
    with listen(LOOPBACK, port) as listener:
        url, server = url_of(listener), _server(redis_url, settings)
        thread = threading.Thread(target=server.run, args=([listener],), name="api", daemon=True)
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def private_service(workers: int | None = None) -> Iterator[str]:
    """A whole service (Redis, workers and API) that leaves nothing behind. Yields its URL."""
    program = load_settings().redis_server
    with (
        launch(workers=workers, redis_server=program, log_level="WARNING") as stack,
        background_api(stack.redis_url) as url,
    ):
        yield url


def _server(redis_url: str, settings: Settings, patience_seconds: float = 0) -> uvicorn.Server:
    host_names = [settings.host, *settings.allowed_hosts.replace(",", " ").split()]
    protocol: Any = partial(PacedProtocol, period_seconds=settings.client_timeout_seconds)
    # Polling would drown the jobs' log in access lines; /metrics counts the requests.
    config = uvicorn.Config(
        create_app(redis_url, Access(settings.api_key, host_names), patience_seconds),
        http=protocol,
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=SHUTDOWN_SECONDS,
    )
    return uvicorn.Server(config)
