"""glyphsieve serve"""

from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from service.cli import options
from service.cli.output import print_json, warn


def serve(
    host: Annotated[
        str | None, Option(metavar="ADDRESS", help="Where to listen. Default: 127.0.0.1.")
    ] = None,
    port: Annotated[
        int | None, Option(metavar="N", help="Default: 8000. 0 is any free one.")
    ] = None,
    workers: options.Workers = None,
    data_dir: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="The embedded Redis's data. Default: ~/.local/share/glyphsieve."
        ),
    ] = None,
    redis_url: options.RedisUrl = None,
    allow_no_api_key: Annotated[
        bool,
        Option("--allow-no-api-key", help="Listen beyond loopback without GLYPHSIEVE_API_KEY."),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Run the API, workers and an embedded Redis until Ctrl-C.

    \b
    Examples:
      glyphsieve serve
      GLYPHSIEVE_API_KEY=$(cat key.txt) glyphsieve serve --host 0.0.0.0
      glyphsieve serve --redis-url redis://127.0.0.1:6379/0 --workers 0
    """
    from glyphsieve_io.processes import start_logging
    from service.launcher import launch
    from service.server import listen, run_api, url_of
    from service.settings import load_settings
    from workers import Store

    settings = load_settings(
        host=host,
        port=port,
        workers=workers,
        data_dir=data_dir,
        redis_url=redis_url,
        allow_no_api_key=allow_no_api_key or None,
    )
    start_logging(settings.log_level)
    may_be_reached = settings.api_key is not None or settings.allow_no_api_key
    with (
        suppress(KeyboardInterrupt),
        listen(settings.host, settings.port, beyond_loopback=may_be_reached) as listener,
        launch(
            workers=settings.workers,
            data_dir=settings.data_dir,
            redis_url=settings.redis_url,
            redis_server=settings.redis_server,
            log_level=settings.log_level,
        ) as stack,
    ):
        with closing(Store(stack.redis_url)) as store:
            warn(store.health.risks())
        url = url_of(listener)
        if as_json:
            print_json(
                {"url": url, "workers": len(stack.workers), "redis": stack.redis_description}
            )
        else:
            data = "your Redis" if settings.redis_url else settings.data_dir
            print(f"Serving on {url} (API reference: {url}/docs)")
            print(f"Redis: {stack.redis_description}")
            print(f"Workers: {len(stack.workers)}. Data: {data}. Ctrl-C stops.", flush=True)
        run_api(stack.redis_url, listener, settings)
