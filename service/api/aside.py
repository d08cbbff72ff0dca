"""Where a request's work is done, so that none can stall the API, crash it or outlive its client.

| Work | Runs | How |
|---|---|---|
| Reading a record from Redis | In one of Starlette's threads | A plain `def` route |
| Short and bounded, such as a lookup | In a thread kept for that function | `in_thread` |
| Drawing, fonts, or growing with the input | In a side process, at a lower priority | `aside` |

Work that waits for its turn is dropped when `Departures` cancels its request.
"""

import asyncio
import queue
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

import anyio
from anyio.lowlevel import RunVar

from glyphsieve_io.cores import core_count
from service.parcels import name_of
from service.side_process import SideProcess

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

# The threads, or the side processes, that one function may have at once. More threads would only
# take turns at the interpreter's lock, and a side process holds some 200 MB.
_AT_ONCE = min(max(2, core_count()), 8)
# One more in each lane, so that a flood of one kind of request leaves room for the other kinds.
_SIDE_PROCESSES = _AT_ONCE + 1
# About what a new side process costs. Abandoned work that ends sooner is cheaper to wait for.
_GRACE_SECONDS = 2

_idle: queue.LifoQueue[SideProcess] = queue.LifoQueue()
_turns: RunVar[dict[str, anyio.CapacityLimiter]] = RunVar("turns")


def aside(function: Callable[Parameters, Result]) -> Callable[Parameters, Awaitable[Result]]:
    """Make a function run in a side process. It serves as a route's decorator too.

    The function must be found by its name in its module. It may take and return what `parcels`
    can carry: plain values, bytes, uploads, models, a `Store` or a `Response`.
    """
    return _in_lane("open-ended work", function)


def _in_lane(
    lane: str, function: Callable[Parameters, Result]
) -> Callable[Parameters, Awaitable[Result]]:
    name = name_of(function)

    @wraps(function)
    async def run(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        async with _turn(f"{name} aside", _AT_ONCE), _turn(lane, _SIDE_PROCESSES):
            process = _idle_process()
            return cast("Result", await _outcome(process, process.call(name, arguments, keywords)))

    run.in_this_process = function  # type: ignore[attr-defined]
    return run


def in_thread(function: Callable[Parameters, Result]) -> Callable[Parameters, Awaitable[Result]]:
    """Make a function run in threads of its own. Once begun it cannot be stopped."""
    name = name_of(function)

    @wraps(function)
    async def run(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        call = partial(function, *arguments, **keywords)
        return await anyio.to_thread.run_sync(call, limiter=_turn(name, _AT_ONCE))

    return run


def aside_if(
    large: bool, function: Callable[Parameters, Result]
) -> Callable[Parameters, Awaitable[Result]]:
    """For work that is mostly short, and whose size is known beforehand.

    When it is large it has side processes of its own, so a lookup never waits for a drawing.
    """
    return _in_lane("sized work", function) if large else in_thread(function)


def _turn(name: str, at_once: int) -> anyio.CapacityLimiter:
    """A limiter belongs to its event loop, and a program may run several APIs."""
    if (turns := _turns.get(None)) is None:
        _turns.set(turns := {})
    if name not in turns:
        turns[name] = anyio.CapacityLimiter(at_once)
    return turns[name]


def _idle_process() -> SideProcess:
    """The one used last, whose caches are the warmest, or else a new one."""
    try:
        while not (process := _idle.get_nowait()).alive:
            process.kill()
    except queue.Empty:
        return SideProcess()
    return process


async def _outcome(process: SideProcess, call: Future[Any]) -> Any:
    waiter = asyncio.wrap_future(call)
    try:
        try:
            await asyncio.wait([waiter])
        except asyncio.CancelledError:
            with anyio.move_on_after(_GRACE_SECONDS, shield=True):
                await asyncio.wait([waiter])
            raise
        return waiter.result()
    finally:
        if waiter.cancel():
            process.kill()
        else:
            waiter.exception()  # or asyncio would log an abandoned request's refusal
            _retire(process)


def _retire(process: SideProcess) -> None:
    if _idle.qsize() < _SIDE_PROCESSES:
        _idle.put(process)
    else:
        process.kill()
