"""Recognisers: training them, their files, and their answers."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from fastapi import APIRouter, Body, Depends, Header, Query, Request, Response, status
from fastapi.openapi.models import Example
from fastapi.responses import JSONResponse, PlainTextResponse, StreamingResponse
from pydantic import BaseModel, ConfigDict, Field

from classifiers import Recognition
from classifiers.classifier import ClassifierSummary
from glyphsieve.jobs import Job
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.errors import noting_assumptions
from service.api.aside import aside, aside_if
from service.api.bodies import JsonRoute
from service.api.downloads import attachment, binary_content
from service.api.images import Images, read_images
from service.api.parameters import Page, Paging, TheStore
from service.api.routes.jobs import MAX_KEY_LENGTH
from service.api.routes.trees import NPZ
from service.api.uploads import Upload, upload_schema
from service.recognitions import recognize_files, recognize_table
from workers import Store, TrainingRequest, submit_training

router = APIRouter(prefix="/v1/classifiers", tags=["classifiers"], route_class=JsonRoute)

FIELD = "images"
EXAMPLES = {
    "digits": Example(
        summary="Bayes for the digits of two faces, in seconds",
        value={"fonts": ["termes-regular", "heros-regular"], "alphabet": "0123456789"},
    ),
    "for_a_tree": Example(summary="Bayes for the classes of a tree", value={"tree": "TREE_ID"}),
    "dataset": Example(
        summary="Boosted trees from real glyphs",
        value={"settings": {"method": "tree-ensemble"}, "dataset": "DATASET_ID"},
    ),
    "attributes": Example(
        summary="Difference boosting from a CSV",
        value={
            "settings": {"method": "difference-boosting"},
            "attributes": "label,width,height\nI,1,9\nI,2,9\nO,8,9\nO,9,9\n",
            "holdout": 0,
        },
    ),
}


class ClassifierPage(Page):
    classifiers: Sequence[ClassifierSummary]


class RecognitionResult(BaseModel):
    symbol: str | None = Field(description="The answer; null with an error.", examples=["8"])
    font: str | None = Field(
        description="Null unless Bayes was trained on fonts.", examples=["termes-regular"]
    )
    confidence: float = Field(
        description="From 0 to 1: how far the symbol leads the runner-up.", examples=[0.98]
    )
    runner_up: str | None = Field(description="The second guess, if any.", examples=["3"])
    error: str | None = Field(
        description="Why this image alone has no answer: it is blank, or a whole page.",
        examples=[None],
    )


class RecognitionResults(BaseModel):
    results: list[RecognitionResult] = Field(description="One for each image or row, in order.")
    warnings: list[str] = Field(
        default=[], description="What was assumed of the images as a set. Absent if nothing was."
    )


class AttributeRows(BaseModel):
    model_config = ConfigDict(extra="forbid")

    attributes: str = Field(
        description="The text of a CSV file with the columns that were trained on. The column of "
        "labels may be left out.",
        examples=["1,9\n9,9\n"],
    )


async def _images(request: Request) -> Images:
    return await read_images(request, FIELD)


@router.post("", status_code=status.HTTP_202_ACCEPTED)
async def train_classifier(
    body: Annotated[TrainingRequest, Body(openapi_examples=EXAMPLES)],
    store: TheStore,
    request: Request,
    response: Response,
    idempotency_key: Annotated[
        str | None,
        Header(min_length=1, max_length=MAX_KEY_LENGTH, description="As for POST /v1/jobs."),
    ] = None,
) -> Job:
    """Queue a job that trains a recogniser. Poll its `Location` for the `classifier_id`."""
    job = await aside(submit_training)(store, body, idempotency_key=idempotency_key)
    response.headers["Location"] = request.url_for("get_job", job_id=job.id).path
    return job


@router.get("")
def list_classifiers(store: TheStore, window: Paging) -> ClassifierPage:
    """Recognisers, newest first."""
    shelf = store.classifiers
    return ClassifierPage(classifiers=shelf.list(window.offset, window.limit), total=shelf.count())


@router.get("/{classifier_id}")
def get_classifier(classifier_id: str, store: TheStore) -> ClassifierSummary:
    """A recogniser's method and settings, and its error on glyphs that it did not learn from."""
    return store.classifiers.summary(classifier_id)


@router.get("/{classifier_id}/file", response_class=Response, responses=binary_content(NPZ))
def get_classifier_file(classifier_id: str, store: TheStore) -> Response:
    """One `.npz` without pickles, for `classifiers.load` or `glyphsieve recognize`."""
    data = store.classifiers.data(classifier_id)
    return Response(data, media_type=NPZ, headers=attachment(f"{classifier_id}.npz"))


@router.get("/{classifier_id}/rules", response_class=PlainTextResponse)
def get_classifier_rules(classifier_id: str, store: TheStore) -> StreamingResponse:
    """The rules of a subclass tree, as readable text."""
    return StreamingResponse(store.classifiers.get(classifier_id).rules(), media_type="text/plain")


@router.delete("/{classifier_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_classifier(classifier_id: str, store: TheStore) -> None:
    """Remove a recogniser."""
    store.classifiers.delete(classifier_id)


@router.post(
    "/{classifier_id}/recognize",
    response_model=RecognitionResults,
    openapi_extra=upload_schema(FIELD, "One glyph in each file, of any size.", repeated=True),
)
async def recognize(
    classifier_id: str,
    images: Annotated[Images, Depends(_images)],
    store: TheStore,
    tree: Annotated[
        str | None, Query(description="Id of a tree. Only its shortlists are scored.")
    ] = None,
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
    same_size: Annotated[
        bool,
        Query(description="Most images are of one size of type, so Bayes can tell o from O."),
    ] = False,
) -> Response:
    """The symbol in each image. A file that is no image fails the whole request."""
    run = aside_if(images.large, _recognize)
    return await run(store, classifier_id, images.files, tree, polarity, same_size)


def _recognize(
    store: Store,
    classifier_id: str,
    images: list[Upload],
    tree: str | None,
    polarity: Polarity,
    same_size: bool,
) -> Response:
    classifier = store.classifiers.get(classifier_id)
    sieve = None if tree is None else store.trees.get(tree)
    with noting_assumptions() as assumed:
        answers = recognize_files(classifier, images, sieve, polarity, same_size)
    return _results(answers, assumed)


@router.post("/{classifier_id}/recognize-attributes", response_model=RecognitionResults)
@aside
def recognize_attributes(classifier_id: str, body: AttributeRows, store: TheStore) -> Response:
    """The symbol of each row of a table, for a recogniser that learned from `attributes`."""
    return _results(recognize_table(store.classifiers.get(classifier_id), body.attributes))


def _results(answers: Iterable[Recognition], assumed: Sequence[str] = ()) -> Response:
    results = {"results": [answer._asdict() for answer in answers]}
    return JSONResponse({**results, "warnings": assumed} if assumed else results)
