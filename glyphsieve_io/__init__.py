"""Reading untrusted bytes (text, images, archives, arrays) within stated limits."""

from glyphsieve_io.errors import InputError, LimitError

__all__ = ["InputError", "LimitError"]
