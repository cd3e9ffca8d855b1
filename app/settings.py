"""The service's settings. Each is read from the environment as `NETWRIGHT_<NAME>`."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal, Self

import psutil
from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.callbacks.addresses import AllowedHosts
from netwright import InputError
from netwright.machine import memory_limit
from netwright.model.limits import Limits

MEGABYTE = 2**20
_READER_MEMORY_MB = 6_144


def _default_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share").expanduser() / "netwright"


def _half_the_memory_mb() -> int:
    installed = psutil.virtual_memory().total
    return min(installed, memory_limit() or installed) // (2 * MEGABYTE)


def _reader_memory_mb() -> int:
    return min(_READER_MEMORY_MB, _half_the_memory_mb()) if memory_limit() else _READER_MEMORY_MB


def path_prefix(text: str) -> str:
    """Held to characters that need no quoting in an address, a page or a cookie."""
    prefix = text.removesuffix("/")
    if not re.fullmatch(r"(/[\w~@+-][\w~@+.:-]*)*", prefix, re.ASCII):
        raise ValueError("must be a plain path, such as /tools/netwright")
    return prefix


def _host_list(text: str) -> str:
    AllowedHosts.parse(text)
    return text


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NETWRIGHT_", env_ignore_empty=True, allow_inf_nan=False)

    home: Path = Field(default_factory=_default_home)
    database_url: str | None = None
    broker_url: str | None = None
    require_keys: bool = False
    root_path: Annotated[str, AfterValidator(path_prefix)] = ""
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_upload_bytes: PositiveInt = 128 * MEGABYTE
    max_unpacked_bytes: PositiveInt = 512 * MEGABYTE
    max_json_depth: PositiveInt = 64
    max_nodes: PositiveInt = 1_000_000
    max_arcs: PositiveInt = 2_000_000
    max_commodities: PositiveInt = 1_000_000
    max_plan_size: PositiveInt = Limits.plan_size
    max_time_limit: PositiveFloat = 86_400
    max_threads: PositiveInt = 64
    max_queued_jobs: PositiveInt = 10_000
    max_requests_per_second: PositiveFloat = 1_000

    solver_memory_mb: PositiveInt = Field(default_factory=_half_the_memory_mb)
    reader_memory_mb: PositiveInt = Field(default_factory=_reader_memory_mb)
    readers: PositiveInt = 2
    embedded_workers: PositiveInt = 1
    warm_up: bool = True

    max_attempts: PositiveInt = 3
    lease_seconds: PositiveFloat = 20
    database_timeout_seconds: PositiveFloat = 30
    sweep_seconds: PositiveFloat = 2
    resend_seconds: PositiveFloat = 5
    stop_grace_seconds: PositiveFloat = 1.2
    overrun_seconds: NonNegativeFloat = 0.8
    retention_days: PositiveFloat | None = None

    callback_hosts: Annotated[str, AfterValidator(_host_list)] = ""
    callback_attempts: PositiveInt = 21
    callback_retry_seconds: PositiveFloat = 5
    callback_timeout_seconds: PositiveFloat = 15

    @model_validator(mode="after")
    def _broker_needs_a_database(self) -> Self:
        if self.broker_url and not self.database_url:
            raise ValueError("NETWRIGHT_BROKER_URL needs NETWRIGHT_DATABASE_URL too, since workers share a database")
        return self

    @property
    def embedded(self) -> bool:
        """Whether the server solves jobs itself."""
        return self.broker_url is None

    @property
    def heartbeat_seconds(self) -> float:
        """Several heartbeats fit in a lease, so that a late one costs nothing."""
        return min(self.lease_seconds / 5, 2.0)

    @property
    def allowed_hosts(self) -> AllowedHosts:
        return AllowedHosts.parse(self.callback_hosts)

    @property
    def limits(self) -> Limits:
        return Limits(
            unpacked_bytes=self.max_unpacked_bytes,
            json_depth=self.max_json_depth,
            nodes=self.max_nodes,
            arcs=self.max_arcs,
            commodities=self.max_commodities,
            plan_size=self.max_plan_size,
        )


def load_settings() -> Settings:
    """Read the environment, naming the variable at fault if one is."""
    try:
        return Settings()
    except ValidationError as error:
        faults = [
            (f"NETWRIGHT_{str(fault['loc'][0]).upper()}: " if fault["loc"] else "")
            + fault["msg"].removeprefix("Value error, ")
            for fault in error.errors()
        ]
        raise InputError("; ".join(faults)) from None
