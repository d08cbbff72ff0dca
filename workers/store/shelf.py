"""Immutable items named by their content: trees, fonts and whatever else is stored whole."""

import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar, cast

from pydantic import BaseModel
from redis import Redis

from workers.errors import Conflict, NotFound
from workers.store import keys
from workers.store.index import full_id, newest_ids, remove
from workers.store.scripts import lua_source

Value = TypeVar("Value")
Summary = TypeVar("Summary", bound=BaseModel)

# Of stored bytes, for each shelf. The item used last is kept whatever its size.
_CACHE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Item:
    """A value in the form that is stored."""

    noun: str
    id: str
    fields: Mapping[str, bytes]


class Shelf(ABC, Generic[Value, Summary]):
    """Items of one kind, each with a summary that can be read without loading the item."""

    noun: ClassVar[str]
    #: Where ids are hashes, their length. The start of such an id serves as well as the whole.
    id_digits: ClassVar[int] = 0
    summary_model: type[Summary]

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._cache: OrderedDict[str, tuple[Value, int]] = OrderedDict()
        self._cache_lock = threading.Lock()

    @abstractmethod
    def _encode(self, value: Value) -> tuple[str, Summary, bytes]:
        """The id, summary and data of a value."""

    @abstractmethod
    def _decode(self, item_id: str, data: bytes) -> Value: ...

    def item(self, value: Value) -> Item:
        item_id, summary, data = self._encode(value)
        fields = {"summary": summary.model_dump_json().encode(), "data": data}
        return Item(self.noun, item_id, fields)

    def full_id(self, item_id: str) -> str:
        return full_id(self._redis, keys.shelf(self.noun), item_id, self.id_digits)

    def reference(self, item_id: str) -> str:
        """How a job says that it needs this item."""
        return keys.item(self.noun, self.full_id(item_id))

    def put(self, value: Value) -> Summary:
        """Store a value. Storing it again changes nothing."""
        item = self.item(value)
        seconds, microseconds = self._redis.time()
        pipeline = self._redis.pipeline()
        for name, content in item.fields.items():
            pipeline.hset(self.reference(item.id), name, content)
        pipeline.zadd(keys.shelf(self.noun), {item.id: seconds + microseconds / 1e6}, nx=True)
        pipeline.execute()
        return self.summary_model.model_validate_json(item.fields["summary"])

    def get(self, item_id: str) -> Value:
        """The value. One used lately is not fetched again, only checked to be still there."""
        item_id = self.full_id(item_id)
        with self._cache_lock:
            entry = self._cache.get(item_id)
        if entry is None:
            data = self.data(item_id)
            entry = self._decode(item_id, data), len(data)
        elif not self._redis.exists(self.reference(item_id)):
            raise self._not_found(item_id)
        self._remember(item_id, entry)
        return entry[0]

    def data(self, item_id: str) -> bytes:
        """The item's file."""
        return self._field(item_id, "data")

    def summary(self, item_id: str) -> Summary:
        return self.summary_model.model_validate_json(self._field(item_id, "summary"))

    def count(self) -> int:
        return self._redis.zcard(keys.shelf(self.noun))

    def list(self, offset: int = 0, limit: int | None = None) -> Sequence[Summary]:
        """Summaries, newest first."""
        pipeline = self._redis.pipeline(transaction=False)
        for item_id in newest_ids(self._redis, keys.shelf(self.noun), offset, limit):
            pipeline.hget(self.reference(item_id), "summary")
        return [self.summary_model.model_validate_json(text) for text in pipeline.execute() if text]

    def delete(self, item_id: str) -> None:
        """Remove an item, unless an unfinished job needs it."""
        item_id = self.full_id(item_id)
        self._field(item_id, "summary")  # raises if there is none
        if job_id := remove(self._redis, keys.shelf(self.noun), item_id, self.reference(item_id)):
            raise Conflict(
                f"Job {job_id} needs the {self.noun} {item_id!r}. "
                "Wait for the job to end, or cancel it."
            )
        with self._cache_lock:
            self._cache.pop(item_id, None)

    def annotate(self, item_id: str, field: str, content: str | None) -> None:
        """Set a field that goes when the item goes, or with None remove it."""
        script = self._redis.register_script(lua_source("annotate"))
        arguments = [field] if content is None else [field, content]
        if not script(keys=[self.reference(item_id)], args=arguments):
            raise self._not_found(item_id)

    def annotation(self, item_id: str, field: str) -> bytes | None:
        summary, content = self._redis.hmget(self.reference(item_id), ["summary", field])
        if summary is None:
            raise self._not_found(item_id)
        return cast("bytes | None", content)

    def _field(self, item_id: str, name: str) -> bytes:
        content = self._redis.hget(self.reference(item_id), name)
        if content is None:
            raise self._not_found(item_id)
        return cast("bytes", content)

    def _remember(self, item_id: str, entry: tuple[Value, int]) -> None:
        with self._cache_lock:
            self._cache[item_id] = entry
            self._cache.move_to_end(item_id)
            total = sum(size for _, size in self._cache.values())
            while total > _CACHE_BYTES and len(self._cache) > 1:
                total -= self._cache.popitem(last=False)[1][1]

    def _not_found(self, item_id: str) -> NotFound:
        return NotFound(
            f"There is no {self.noun} {item_id!r}. List the {self.noun}s to see their ids."
        )
