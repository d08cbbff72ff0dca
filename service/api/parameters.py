"""Parameters that many routes share."""

from dataclasses import dataclass
from typing import Annotated, cast

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field

from service.api.metrics import Metrics
from workers import Store

DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 10_000
MAX_OFFSET = 2**31 - 1  # Redis refuses an index that overflows.


async def _store(request: Request) -> Store:
    return cast("Store", request.app.state.store)


async def _metrics(request: Request) -> Metrics:
    return cast("Metrics", request.app.state.metrics)


@dataclass(frozen=True)
class Window:
    """The part of a list that is asked for."""

    offset: Annotated[int, Query(ge=0, le=MAX_OFFSET, description="Items to skip.")] = 0
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE_SIZE, description="Most items to return.")] = (
        DEFAULT_PAGE_SIZE
    )


class Page(BaseModel):
    """Part of a list. A subclass adds the items, under their own name."""

    total: int = Field(description="The length of the whole list.")


TheStore = Annotated[Store, Depends(_store)]
TheMetrics = Annotated[Metrics, Depends(_metrics)]
Paging = Annotated[Window, Depends()]
