"""HTTP connections that are cut off when their client stalls. Uvicorn alone would wait for ever."""

import asyncio
from http import HTTPStatus
from typing import Any

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

from service.api.problems import MEDIA_TYPE, problem

# What a client must send or take in each period. In 30 s, a modem of 1990 did more.
_LEAST_BYTES = 16 * 2**10


class PacedProtocol(H11Protocol):
    """While the server waits on the client, each period must bring progress.

    The time that the server itself takes over a request is never counted.
    """

    def __init__(self, *arguments: Any, period_seconds: float, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._period_seconds = period_seconds
        self._timer: asyncio.TimerHandle | None = None
        self._received = self._unsent = 0

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._begin_period()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._received += len(data)
        if self._received >= _LEAST_BYTES:
            self._begin_period()
        super().data_received(data)

    def on_response_complete(self) -> None:
        self._begin_period()
        super().on_response_complete()

    def _begin_period(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = self.loop.call_later(self._period_seconds, self._end_period)
        self._received, self._unsent = 0, self.transport.get_write_buffer_size()

    def _end_period(self) -> None:
        if unsent := self.transport.get_write_buffer_size():
            stalled = 0 <= self._unsent - unsent < _LEAST_BYTES
        else:
            expects_more = self.conn.their_state in (h11.IDLE, h11.SEND_BODY)
            # After a download that has just ended, Uvicorn's own timer sees to the connection.
            stalled = expects_more and not self.flow.read_paused and not self._unsent
        if not stalled:
            self._begin_period()
            return
        if not unsent and self.conn.our_state in (h11.IDLE, h11.SEND_RESPONSE):
            self.transport.write(self._farewell())
        self.transport.abort()

    def _farewell(self) -> bytes:
        status = HTTPStatus.REQUEST_TIMEOUT
        body = problem(
            status,
            f"The request was still arriving after {self._period_seconds:g} s, and too slowly. "
            "Send it again, or raise GLYPHSIEVE_CLIENT_TIMEOUT_SECONDS.",
        ).body
        head = (
            f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: {MEDIA_TYPE}\r\n"
            f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n"
        )
        return head.encode() + body
