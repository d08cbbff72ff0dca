"""glyphsieve worker"""

import os

from service.cli import options
from service.cli.output import print_json


def worker(redis_url: options.RedisUrl = None, as_json: options.Json = False) -> None:
    """Work on the jobs in a Redis, from any machine. Run one for each core.

    \b
    Example:
      glyphsieve worker --redis-url redis://127.0.0.1:6379/0
    """
    from glyphsieve_io import InputError
    from glyphsieve_io.processes import start_logging
    from service.settings import load_settings
    from workers import run_worker

    settings = load_settings(redis_url=redis_url)
    if settings.redis_url is None:
        raise InputError(
            "A worker needs a Redis to join. Give --redis-url or GLYPHSIEVE_REDIS_URL."
        )
    start_logging(settings.log_level)

    def announce() -> None:
        if as_json:
            print_json({"status": "ready", "pid": os.getpid()})

    run_worker(settings.redis_url, announce)
