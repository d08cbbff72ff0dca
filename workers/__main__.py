"""How the launcher starts a worker. Settings come by environment, to keep passwords out of ps."""

import logging
import os

from workers import run_worker

logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
logging.getLogger("glyphsieve").setLevel(os.environ.get("GLYPHSIEVE_LOG_LEVEL", "INFO").upper())
run_worker(os.environ["GLYPHSIEVE_REDIS_URL"])
# Unloading Numba takes a second of CPU, which would hold up every Ctrl-C. Nothing is unsaved.
os._exit(0)
