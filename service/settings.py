"""Settings from GLYPHSIEVE_* variables. An option on the command line overrides its variable."""

import os
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from glyphsieve_io import InputError
from glyphsieve_io.validation import describe_faults

PREFIX = "GLYPHSIEVE_"
DEFAULT_PORT = 8000


def _default_data_dir() -> Path:
    base = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(base) / "glyphsieve"


class Settings(BaseSettings):
    """Where the service runs. The limits on input are in `glyphsieve_io.limits`."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(default=DEFAULT_PORT, ge=0, le=65535)
    workers: int | None = Field(default=None, ge=0)
    data_dir: Path = Field(default_factory=_default_data_dir)
    redis_url: str | None = Field(default=None, repr=False)  # It may hold a password.
    redis_server: str | None = None  # The program of the embedded Redis.
    url: str | None = None
    api_key: str | None = Field(default=None, repr=False)
    allow_no_api_key: bool = False
    allowed_hosts: str = ""  # names, with commas between them
    client_timeout_seconds: float = Field(default=30, gt=0, allow_inf_nan=False)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    @field_validator("log_level", mode="before")
    @classmethod
    def _in_any_case(cls, level: object) -> str:
        return str(level).upper()

    @field_validator("port", mode="before")
    @classmethod
    def _is_not_a_link(cls, port: object) -> object:
        # Kubernetes sets NAME_PORT=tcp://... in every container, for each Service called NAME.
        return DEFAULT_PORT if re.match("(tcp|udp|sctp)://", str(port)) else port

    @field_validator("redis_url")
    @classmethod
    def _names_a_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("write it as redis://HOST:PORT/DB, rediss://... or unix:///PATH")
        return url

    @field_validator("api_key")
    @classmethod
    def _fits_a_header(cls, key: str | None) -> str | None:
        # A key read from a file or a secret store often ends in a line break.
        if key is not None and not re.fullmatch(r"[!-~]+", key := key.strip()):
            raise ValueError("use only ASCII letters, digits and punctuation, with no spaces")
        return key


def load_settings(**options: Any) -> Settings:
    """The settings, with every option that is not None in place of its variable."""
    given = {name: value for name, value in options.items() if value is not None}

    def origin(name: str) -> str:
        label = f"--{name.replace('_', '-')}" if name in given else PREFIX + name.upper()
        return f"the setting {label}"

    try:
        return Settings(**given)
    except ValidationError as error:
        faults = [{**fault, "loc": [origin(str(fault["loc"][0]))]} for fault in error.errors()]
        raise InputError(describe_faults(faults)) from error
