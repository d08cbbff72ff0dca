"""How the launcher starts a worker. Settings come by environment, to keep passwords out of ps."""

import os
import sys

from glyphsieve_io import InputError
from glyphsieve_io.processes import start_logging
from workers import run_worker

start_logging(os.environ.get("GLYPHSIEVE_LOG_LEVEL", "INFO").upper())
try:
    run_worker(os.environ["GLYPHSIEVE_REDIS_URL"])
except InputError as error:
    sys.exit(f"Error: {error}")
# Unloading Numba takes a second of CPU, which would hold up every Ctrl-C. Nothing is unsaved.
os._exit(0)
