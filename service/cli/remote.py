"""The service that a command runs its job in."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from service.client import Client


@contextmanager
def connected(url: str | None, workers: int | None) -> Iterator["Client"]:
    """A client of the service at `url`, or else of a private one with so many workers."""
    from service.client import Client
    from service.server import private_service

    service = nullcontext(url) if url else private_service(workers)
    with service as address, Client(address) as client:
        yield client


def with_fonts_uploaded(client: "Client", request: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The request with the files among its `fonts`, taken from `folder`, replaced by ids."""
    from service.cli.inputs import font_ids

    if not isinstance(names := request.get("fonts"), list):
        return request
    ids = font_ids(names, folder, lambda path: [font.id for font in client.upload_font(path)])
    return request | {"fonts": ids}
