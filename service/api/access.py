"""Who may use the API: holders of the key or, with none, anyone but a foreign web page."""

import hmac
import ipaddress
from collections.abc import Collection
from dataclasses import dataclass, field
from http import HTTPStatus

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.api.problems import problem
from service.console import is_console_path

PROBES = ("/healthz", "/readyz")
ANY_HOST = "*"

# So that another site can neither embed an answer nor frame the console to steal clicks.
_PROTECTIVE_HEADERS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


@dataclass(frozen=True)
class Access:
    """`host_names` are the names, beside localhost, that a service without a key answers to."""

    api_key: str | None = field(default=None, repr=False)
    host_names: Collection[str] = ()


class Guard:
    """Refuses a request before it is routed, and before its body is read."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._key = access.api_key
        self._host_names = {_name_in(name) for name in access.host_names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_PROTECTIVE_HEADERS)
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_protected)

    def _refusal(self, scope: Scope) -> Response | None:
        path, headers = scope["path"], Headers(scope=scope)
        # The console's files hold no data, and a browser cannot send a key when it opens a page.
        if scope["method"] in ("GET", "HEAD") and (path in PROBES or is_console_path(path)):
            return None
        if self._key is not None:
            return _refuse_without_key(headers, self._key)
        return self._refuse_foreign_host(headers) or _refuse_foreign_origin(headers)

    def _refuse_foreign_host(self, headers: Headers) -> Response | None:
        """A site that points its own name at this machine (DNS rebinding) still sends that name."""
        name = _name_in(headers.get("host", "localhost"))
        if _cannot_be_rebound(name) or not self._host_names.isdisjoint((name, ANY_HOST)):
            return None
        return problem(
            HTTPStatus.FORBIDDEN,
            f"This service has no API key, so it does not answer to the name {name!r}. Use its "
            "address, set GLYPHSIEVE_API_KEY, or list the name in GLYPHSIEVE_ALLOWED_HOSTS.",
        )


def _refuse_without_key(headers: Headers, key: str) -> Response | None:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        cause, challenge = "This service needs its API key.", "Bearer"
    elif not hmac.compare_digest(token.strip().encode(), key.encode()):
        cause, challenge = "The API key is wrong.", 'Bearer error="invalid_token"'
    else:
        return None
    return problem(
        HTTPStatus.UNAUTHORIZED,
        f"{cause} Send the header 'Authorization: Bearer KEY', or for the command line set "
        "GLYPHSIEVE_API_KEY.",
        {"WWW-Authenticate": challenge},
    )


def _refuse_foreign_origin(headers: Headers) -> Response | None:
    """Browsers say where a request comes from. Other programs send neither header."""
    if site := headers.get("sec-fetch-site"):
        foreign = site not in ("same-origin", "none")  # "none": the user typed the address
    elif origin := headers.get("origin"):
        foreign = origin.partition("://")[2].lower() != headers.get("host", "").lower()
    else:
        foreign = False
    if not foreign:
        return None
    return problem(
        HTTPStatus.FORBIDDEN,
        "A web page from another origin may not use this service. Open the address itself, "
        "or send the request from a program.",
    )


def _name_in(host: str) -> str:
    """The name or address in a Host header, without its port."""
    host = host.lower()
    if host.startswith("["):
        return host[1:].partition("]")[0]
    return host.partition(":")[0].removesuffix(".")


def _cannot_be_rebound(name: str) -> bool:
    """Browsers ask no name server about an address, nor about localhost."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return True
