"""The HTTP API."""

from service.api.access import Access
from service.api.app import create_app

__all__ = ["Access", "create_app"]
