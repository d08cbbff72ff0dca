"""A small typed client of the HTTP API.

with Client("http://127.0.0.1:8000") as client:
    job = client.wait(client.submit({"alphabet": "0123456789"}).id)
    tree = Tree.from_bytes(client.tree_file(job.tree_id))
"""

import os
import time
import uuid
from collections.abc import Callable, Mapping
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import httpx

from glyphsieve.jobs import Estimate, FontSummary, Job
from glyphsieve_io import InputError

# Each of these is imported by the method that needs it, so that a client starts quickly.
if TYPE_CHECKING:
    from classifiers.classifier import ClassifierSummary
    from defect_model.datasets import Dataset
    from preclassifier.audits.report import AuditReport
    from preclassifier.calibration import Calibration
    from preclassifier.tree.summary import TreeSummary

__all__ = ["Client", "ServiceError"]

POLL_SECONDS = 0.25
RETRY_SECONDS = 1.0
# Checking a large uploaded font, or a request with thousands of classes, takes a while.
TIMEOUT = httpx.Timeout(300, connect=10)
TRANSIENT = (HTTPStatus.BAD_GATEWAY, HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.GATEWAY_TIMEOUT)
LOOPBACK_HOSTS = ("127.0.0.1", "::1", "localhost")
KEY_VARIABLE = "GLYPHSIEVE_API_KEY"


class ServiceError(Exception):
    """The service refused a request or could not be reached (then `status` is None)."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.status = status


class Client:
    """Once it has reached the service, it rides out an outage of up to `patience_seconds`.

    That is safe because every request that it makes can be repeated. `api_key` defaults to the
    variable GLYPHSIEVE_API_KEY.
    """

    def __init__(
        self, url: str, *, api_key: str | None = None, patience_seconds: float = 60
    ) -> None:
        base = _parse_url(url)
        # A proxy named in the environment could not reach this machine's loopback.
        self._http = httpx.Client(
            base_url=base,
            headers=_authorization(os.environ.get(KEY_VARIABLE) if api_key is None else api_key),
            timeout=TIMEOUT,
            trust_env=base.host not in LOOPBACK_HOSTS,
        )
        self._address = str(base.copy_with(userinfo=b""))
        self._patience_seconds = patience_seconds
        self._has_connected = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End its connections, as leaving a `with` block does."""
        self._http.close()

    def upload_font(self, path: Path | str) -> list[FontSummary]:
        """Upload a font file, and return its faces."""
        file = Path(path)
        answer = self._send("POST", "/v1/fonts", files={"file": (file.name, file.read_bytes())})
        return [FontSummary.model_validate(font) for font in answer.json()["fonts"]]

    def upload_dataset(self, dataset: "Dataset") -> str:
        """Upload what `defect_model.datasets.load_dataset` read, and return its id."""
        from defect_model.datasets import dataset_to_bytes

        name = Path(dataset.names[0] if dataset.names else "dataset").stem
        files = {"files": (f"{name.lstrip('.')}.npz", dataset_to_bytes(dataset))}
        return str(self._send("POST", "/v1/datasets", files=files).json()["id"])

    def audit(self, tree_id: str, dataset_id: str, **terms: float) -> "AuditReport":
        """Measure a tree on an uploaded dataset. `terms` are `target_error` and `confidence`."""
        from preclassifier.audits.report import AuditReport

        path = f"/v1/trees/{_segment(tree_id)}/audits"
        answer = self._send("POST", path, json={"dataset": dataset_id, **terms})
        return AuditReport.model_validate_json(answer.content)

    def calibrate(self, dataset_id: str, **request: Any) -> "Calibration":
        """Estimate the defects of an uploaded dataset. `request` is `fonts` and `resolution`."""
        from preclassifier.calibration import Calibration

        path = f"/v1/datasets/{_segment(dataset_id)}/calibration"
        return Calibration.model_validate_json(self._send("POST", path, json=request).content)

    def estimate(self, request: Mapping[str, Any]) -> Estimate:
        """What a job would take, and what it would leave out. Nothing is queued."""
        answer = self._send("POST", "/v1/jobs/estimate", json=dict(request))
        return Estimate.model_validate_json(answer.content)

    def submit(self, request: Mapping[str, Any], *, idempotency_key: str | None = None) -> Job:
        """Queue a job. `request` is the body of POST /v1/jobs."""
        return self._queue("/v1/jobs", request, idempotency_key)

    def train(self, request: Mapping[str, Any], *, idempotency_key: str | None = None) -> Job:
        """Queue a job that trains a recogniser. `request` is the body of POST /v1/classifiers."""
        return self._queue("/v1/classifiers", request, idempotency_key)

    def job(self, job_id: str) -> Job:
        """A job as it stands now."""
        return Job.model_validate_json(self._send("GET", f"/v1/jobs/{_segment(job_id)}").content)

    def cancel(self, job_id: str) -> Job:
        """Stop a job. It publishes nothing."""
        answer = self._send("POST", f"/v1/jobs/{_segment(job_id)}/cancel")
        return Job.model_validate_json(answer.content)

    def wait(
        self,
        job_id: str,
        on_progress: Callable[[Job], None] | None = None,
        *,
        timeout_seconds: float = float("inf"),
    ) -> Job:
        """Poll until the job ends, however it ends. A TimeoutError leaves it running."""
        deadline = time.monotonic() + timeout_seconds
        while True:
            job = self.job(job_id)
            if on_progress is not None:
                on_progress(job)
            if job.finished:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {job_id} is still {job.status} after {timeout_seconds} s.")
            time.sleep(POLL_SECONDS)

    def tree(self, tree_id: str) -> "TreeSummary":
        """A tree's certificate and trial."""
        from preclassifier.tree.summary import TreeSummary

        answer = self._send("GET", f"/v1/trees/{_segment(tree_id)}")
        return TreeSummary.model_validate_json(answer.content)

    def tree_file(self, tree_id: str) -> bytes:
        """The bytes of a tree's `.npz` file."""
        return self._send("GET", f"/v1/trees/{_segment(tree_id)}/file").content

    def classifier(self, classifier_id: str) -> "ClassifierSummary":
        """A recogniser's settings and evaluation."""
        from classifiers.classifier import ClassifierSummary

        answer = self._send("GET", f"/v1/classifiers/{_segment(classifier_id)}")
        return ClassifierSummary.model_validate_json(answer.content)

    def classifier_file(self, classifier_id: str) -> bytes:
        """The bytes of a recogniser's `.npz` file."""
        return self._send("GET", f"/v1/classifiers/{_segment(classifier_id)}/file").content

    def _queue(self, path: str, request: Mapping[str, Any], idempotency_key: str | None) -> Job:
        headers = {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        answer = self._send("POST", path, json=dict(request), headers=headers)
        return Job.model_validate_json(answer.content)

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        deadline = time.monotonic() + self._patience_seconds
        while True:
            try:
                return self._send_once(method, path, **options)
            except ServiceError as error:
                # A service that never answered is more likely a mistyped URL than an outage.
                transient = error.status in TRANSIENT if error.status else self._has_connected
                if not transient or time.monotonic() >= deadline:
                    raise
            time.sleep(RETRY_SECONDS)

    def _send_once(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            answer = self._http.request(method, path, **options)
        except httpx.RequestError as error:
            raise ServiceError(
                f"Cannot reach {self._address}: {error}. Check the URL, and that "
                "`glyphsieve serve` is running there."
            ) from error
        self._has_connected = True
        if answer.is_success:
            return answer
        if answer.headers.get("content-type") == "application/problem+json":
            raise ServiceError(answer.json()["detail"], answer.status_code)
        raise ServiceError(
            f"{self._address} answered {answer.status_code} {answer.reason_phrase}. "
            "Check that this is the URL of a glyphsieve service.",
            answer.status_code,
        )


def _parse_url(url: str) -> httpx.URL:
    refusal = InputError(f"{url!r} is not a service's URL. Write it as http://HOST:PORT.")
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL as error:
        raise refusal from error
    if parsed.scheme not in ("http", "https") or not parsed.host:
        raise refusal
    return parsed


def _authorization(api_key: str | None) -> dict[str, str]:
    key = (api_key or "").strip()
    # HTTPX would quote a bad header, and so the key, in its error.
    if not (key.isascii() and key.isprintable()):
        raise InputError(f"An API key is one line of printable ASCII. Check {KEY_VARIABLE}.")
    return {"Authorization": f"Bearer {key}"} if key else {}


def _segment(text: str) -> str:
    return quote(text, safe="")
