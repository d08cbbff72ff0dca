"""The web console: static files that use only the public API, and so hold no data themselves."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response, status
from starlette.staticfiles import StaticFiles

__all__ = ["is_console_path", "router"]

PAGE_PATHS = ("/", "/docs")
ASSET_PREFIX = "/console/"

# Images are fetched with the API key and then shown from blobs. Trusted Types with no policy make
# the browser refuse to parse any string as HTML, so a symbol or a name can only ever be text.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # Revalidate, or a browser could mix the modules of two releases.
    "Cache-Control": "no-cache",
}
# Python's own table follows the host's settings, and a browser runs no module of another type.
MEDIA_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}

router = APIRouter(include_in_schema=False)
_folder = Path(__file__).with_name("static")
_files = StaticFiles(directory=_folder)
# A file has one name. Others, such as main.js/x/.., would reach it without telling its type.
_names = {
    path.relative_to(_folder).as_posix()
    for path in _folder.rglob("*")
    if path.suffix in MEDIA_TYPES
}


def is_console_path(path: str) -> bool:
    """Whether a path is the console's. These need no key: it is where the key is typed."""
    return path in PAGE_PATHS or path.startswith(ASSET_PREFIX)


async def get_console_page(request: Request) -> Response:
    return await get_console_file("index.html", request)


async def get_console_file(name: str, request: Request) -> Response:
    if name not in _names:
        raise HTTPException(status.HTTP_404_NOT_FOUND)
    response = await _files.get_response(name, request.scope)
    response.headers.update({**HEADERS, "Content-Type": MEDIA_TYPES[Path(name).suffix]})
    return response


for _path in PAGE_PATHS:
    router.add_api_route(_path, get_console_page, methods=["GET", "HEAD"])
router.add_api_route(ASSET_PREFIX + "{name:path}", get_console_file, methods=["GET", "HEAD"])
