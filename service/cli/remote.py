"""A command's job in a service: reaching it, handing it the user's files, and following it."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory

from defect_model.datasets import Dataset
from glyphsieve.client import Client, ServiceError
from glyphsieve.jobs import FontSummary, Job
from glyphsieve.local import Intake
from glyphsieve.progress import showing_progress
from glyphsieve_io import InputError
from preclassifier import Tree
from service.cli.output import warn


@contextmanager
def connected(url: str | None) -> Iterator[Client]:
    """A client of the service at `url`, or else of a private one with one worker."""
    from service.server import private_service

    with nullcontext(url) if url else private_service(1) as address, Client(address) as client:
        yield client


class Uploads(Intake):
    def __init__(self, client: Client) -> None:
        super().__init__()
        self._client = client

    def add_font(self, data: bytes, path: Path) -> list[FontSummary]:
        """`data` may be one font of the collection at `path`."""
        with TemporaryDirectory() as folder:
            (copy := Path(folder, path.name)).write_bytes(data)
            try:
                return self._client.upload_font(copy)
            except ServiceError as error:
                if error.status != HTTPStatus.UNPROCESSABLE_ENTITY:
                    raise
                raise InputError(str(error)) from error

    def add_dataset(self, dataset: Dataset) -> str:
        return self._client.upload_dataset(dataset)

    def add_tree(self, tree: Tree) -> str:
        """Trees are not uploaded. The file stands for the service's own copy, if it has one."""
        return tree.id


def follow(client: Client, job: Job) -> Job:
    """Show a job's warnings and progress until it ends. Ctrl-C cancels it."""
    warn(job.warnings)
    try:
        with showing_progress() as show:
            ended = client.wait(job.id, show)
    except (KeyboardInterrupt, SystemExit):
        with suppress(ServiceError):
            client.cancel(job.id)
        raise
    warn(warning for warning in ended.warnings if warning not in job.warnings)
    return ended
