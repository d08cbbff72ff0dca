import io
from datetime import UTC, datetime

import pytest
from starlette.responses import JSONResponse

from preclassifier.building.request import JobRequest
from service import parcels
from service.api.uploads import Upload
from workers import NotFound


def carried(value):
    return parcels.unpack(io.BytesIO(b"".join(parcels.pack(value))))


def test_values_arrive_as_they_left():
    request = JobRequest(alphabet=["fi"], defects={"blur": {"uniform": [0.5, 1.0]}}, seed=2**62)
    values = [
        *(None, True, 0.1, float("inf"), "\ud800", "é\ud800" * 50_000, b"", ["bytes"], (1, {2})),
        *({3: b"x", "y": b"z"}, Upload("a", b"b", ""), datetime.now(UTC), JobRequest, request),
    ]
    arrived = carried(values)
    assert arrived == values and list(map(type, arrived)) == list(map(type, values))
    assert arrived[-1].model_dump(exclude_unset=True) == request.model_dump(exclude_unset=True)
    response = carried(JSONResponse([1], 201, {"A": "b"}))
    assert (response.status_code, response.body, response.headers["a"]) == (201, b"[1]", "b")


def test_an_error_keeps_its_class_if_both_ends_have_it():
    class Local(Exception):
        pass

    assert repr(carried(NotFound("no tree"))) == "NotFound('no tree')"
    assert type(error := carried(Local("cause"))) is RuntimeError and "Local: cause" in str(error)


def test_a_parcel_cannot_name_anything_to_run():
    with pytest.raises(TypeError):
        parcels.pack(print)
    for kind in ("named tuple", "model class"):
        with pytest.raises(TypeError, match="Popen is no"):
            parcels._decode([kind, "subprocess:Popen"], iter([]))
