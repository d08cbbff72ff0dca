"""Everything that is kept in Redis. No code outside this package names a key."""

from typing import cast

from rq import worker_registration

from workers.errors import Conflict
from workers.store import keys
from workers.store.connection import UNAVAILABLE, connect
from workers.store.faces import Fonts, FontSummary
from workers.store.jobs import Jobs
from workers.store.scripts import Scripts
from workers.store.tasks import Tasks
from workers.store.trees import Trees

__all__ = ["UNAVAILABLE", "FontSummary", "Store"]


class Store:
    """Jobs, trees and fonts in one Redis. It connects when first used, and is thread-safe.

    While Redis is out of service, methods try for `patience_seconds` and then raise one of
    `UNAVAILABLE`.
    """

    def __init__(self, redis_url: str, *, patience_seconds: float = 0) -> None:
        self.redis = connect(redis_url, patience_seconds)
        scripts = Scripts(self.redis)
        self.jobs = Jobs(self.redis, scripts)
        self.tasks = Tasks(self.redis, scripts)
        self.trees = Trees(self.redis)
        self.fonts = Fonts(self.redis)

    def check(self) -> None:
        """Raise unless Redis answers and its data are laid out as this release expects."""
        found = cast("bytes | None", self.redis.get(keys.SCHEMA))
        if found is None:
            self.redis.set(keys.SCHEMA, keys.SCHEMA_VERSION, nx=True)
        elif found != str(keys.SCHEMA_VERSION).encode():
            raise Conflict(
                f"This Redis holds glyphsieve data of schema {found.decode(errors='replace')}, "
                f"and this release reads schema {keys.SCHEMA_VERSION}. Run the release that "
                "wrote the data, or use another database."
            )

    def count_workers(self) -> int:
        """Workers that have lately been heard from."""
        # Not rq.Worker.all, which would raise this client's socket timeout to seven minutes.
        registered = worker_registration.get_keys(queue=self.tasks.queue)
        return self.redis.exists(*registered) if registered else 0

    def close(self) -> None:
        self.redis.close()
