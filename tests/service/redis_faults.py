"""Ways for a real Redis to refuse. Each is a context, at whose end the server is well again."""

import socket
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote

from redis import Redis, ResponseError

from tests.workers.helpers import wait_until


@contextmanager
def configured(redis, name, value):
    before = redis.config_get(name)[name]
    redis.config_set(name, value)
    try:
        yield
    finally:
        redis.config_set(name, before)


def full_memory(redis):
    return configured(redis, "maxmemory", 1)


def lost_replicas(redis):
    return configured(redis, "min-replicas-to-write", 1)


@contextmanager
def broken_disk(redis):
    """A folder in the snapshot's place makes saving fail, as a full disk does."""
    Path(redis.config_get("dir")["dir"], "dump.rdb").mkdir(exist_ok=True)
    with configured(redis, "save", "3600 1"):
        redis.bgsave()
        wait_until(lambda: redis.info("persistence")["rdb_last_bgsave_status"] == "err")
        yield


@contextmanager
def demoted(redis):
    """The replica of a primary that never answers, so it keeps its data."""
    with socket.create_server(("127.0.0.1", 0)) as primary:
        redis.replicaof(*primary.getsockname())
        try:
            yield
        finally:
            redis.replicaof("NO", "ONE")


@contextmanager
def lost_primary(redis):
    with configured(redis, "replica-serve-stale-data", "no"), demoted(redis):
        yield


@contextmanager
def long_script(redis):
    runner = Redis(unix_socket_path=redis.config_get("unixsocket")["unixsocket"], retry=None)

    def run():
        with suppress(ResponseError):  # when it is killed
            runner.eval("while true do end", 0)

    def is_busy():
        with suppress(ResponseError):
            return not redis.time()
        return True

    with configured(redis, "busy-reply-threshold", 1):
        (thread := threading.Thread(target=run)).start()
        wait_until(is_busy)
        try:
            yield
        finally:
            redis.script_kill()
            thread.join()


class Name:
    """One URL for whichever server is the primary, as DNS gives after a failover."""

    def __init__(self, folder):
        self._link = folder / "primary.sock"
        self.url = f"unix://{self._link}"

    def point_at(self, redis_url):
        (link := self._link.with_suffix(".new")).symlink_to(unquote(redis_url[len("unix://") :]))
        link.replace(self._link)
