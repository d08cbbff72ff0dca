"""The client's first address, which programs still import. It is `glyphsieve.Client`."""

from glyphsieve.client import Client, ServiceError

__all__ = ["Client", "ServiceError"]
