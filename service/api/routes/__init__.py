"""One module for each resource. A new one is added to `ROUTERS`."""

from service.api.routes import fonts, health, jobs, lookup, samples, trees

ROUTERS = (jobs.router, trees.router, lookup.router, fonts.router, samples.router, health.router)
