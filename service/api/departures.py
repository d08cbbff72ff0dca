"""Ending a request when its client leaves, or when the service stops."""

import asyncio
from http import HTTPStatus

import anyio
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.problems import RETRY_AFTER, problem

# As nginx counts a request whose client left. Only /metrics ever sees it.
CLIENT_LEFT = 499


class Departures:
    """Cancels a request's handler as soon as its client has gone."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        # A departure is told only to whoever reads, and a handler stops when it has the body.
        messages: asyncio.Queue[Message] = asyncio.Queue(1)
        handling, answered = anyio.CancelScope(), False

        async def listen() -> None:
            while (message := await receive())["type"] != "http.disconnect":
                await messages.put(message)
            handling.cancel()

        async def note_answer(message: Message) -> None:
            nonlocal answered
            answered = True
            await send(message)

        listener = asyncio.create_task(listen())
        try:
            with handling:
                await self._app(scope, messages.get, note_answer)
        except asyncio.CancelledError:  # by the server, which has waited long enough to stop
            if not answered:
                detail = "The service is stopping. Send the request again when it is back."
                stopping = problem(HTTPStatus.SERVICE_UNAVAILABLE, detail, RETRY_AFTER)
                await stopping(scope, receive, send)
            return
        finally:
            listener.cancel()
        if not answered:
            await send({"type": "http.response.start", "status": CLIENT_LEFT})
