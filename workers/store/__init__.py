"""Everything that is kept in Redis. No code outside this package names a key."""

from functools import lru_cache
from typing import cast

from glyphsieve_io import InputError
from workers.errors import Conflict
from workers.store import keys
from workers.store.audits import Audits
from workers.store.classifiers import Classifiers
from workers.store.connection import UNAVAILABLE, Misconfigured, connect
from workers.store.datasets import Datasets
from workers.store.faces import Fonts
from workers.store.health import Health
from workers.store.jobs import Jobs
from workers.store.library import StoredLibrary
from workers.store.scripts import Scripts
from workers.store.tasks import Tasks
from workers.store.trees import Trees

__all__ = ["UNAVAILABLE", "Store"]


class Store:
    """Jobs, and what they use and make, in one Redis.

    It connects when first used, and is thread-safe. While Redis is out of service, methods try
    for `patience_seconds` and then raise one of `UNAVAILABLE`.
    """

    def __init__(self, redis_url: str, *, patience_seconds: float = 0) -> None:
        self.address = redis_url, patience_seconds
        self.redis = connect(redis_url, patience_seconds)
        scripts = Scripts(self.redis)
        self.health = Health(self.redis, scripts.queue)
        self.jobs = Jobs(self.redis, scripts, self.health)
        self.tasks = Tasks(self.redis, scripts)
        self.trees = Trees(self.redis)
        self.fonts = Fonts(self.redis)
        self.classifiers = Classifiers(self.redis)
        self.datasets = Datasets(self.redis)
        self.audits = Audits(self.redis, self.trees)
        self.library = StoredLibrary(self.fonts, self.datasets, self.trees)

    def check(self) -> None:
        """Raise unless Redis answers and its data are laid out as this release expects."""
        found = cast("bytes | None", self.redis.get(keys.SCHEMA))
        if found is None:
            self.health.check_writable()  # which records the version
        elif found != str(keys.SCHEMA_VERSION).encode():
            raise Conflict(
                f"This Redis holds glyphsieve data of schema {found.decode(errors='replace')}, "
                f"and this release reads schema {keys.SCHEMA_VERSION}. Run the release that "
                "wrote the data, or use another database."
            )

    def check_access(self) -> None:
        """`check`, at a start: a wrong database or a lack of rights is then an InputError."""
        try:
            self.health.check_rights()
            self.check()
        except Misconfigured as error:
            raise InputError(str(error)) from error

    def close(self) -> None:
        self.redis.close()


@lru_cache(maxsize=1)
def kept_store(redis_url: str, patience_seconds: float) -> Store:
    """The store at an `address`, with its caches, for a process that serves many calls."""
    return Store(redis_url, patience_seconds=patience_seconds)
