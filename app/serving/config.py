"""The settings of `wbrm serve`."""

import ipaddress
import re
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_cache_path

from wbrm_core import InputError

from ..workers.limits import MEGABYTE, Limits

DEFAULT_PORT = 5006


@dataclass(frozen=True)
class Config:
    address: str = "127.0.0.1"
    #: None takes the first free port from `DEFAULT_PORT` on.
    port: int | None = None
    prefix: str = ""
    origins: tuple[str, ...] = ()
    behind_proxy: bool = False
    password: str | None = field(default=None, repr=False)
    oauth_provider: str | None = None
    no_login: bool = False
    workers: int | None = None
    scheduler: str | None = None
    cache_dir: Path = field(default_factory=lambda: user_cache_path("wbrm"))
    cache_bytes: int = 1024 * MEGABYTE
    plain_bokeh: bool = False
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        prefix = f"/{self.prefix.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
            raise InputError(
                f"--prefix must be a path of letters, digits and hyphens, such as /wbrm, "
                f"not {self.prefix!r}."
            )
        object.__setattr__(self, "prefix", prefix)
        logins = [given for given in (self.password, self.oauth_provider, self.no_login) if given]
        if len(logins) > 1:
            raise InputError("Choose one of a password, --oauth-provider and --open.")

    @property
    def has_login(self) -> bool:
        return not self.no_login and bool(self.password or self.oauth_provider or self.is_shared)

    @property
    def is_shared(self) -> bool:
        """Whether people at other machines can reach the server."""
        if self.behind_proxy:
            return True
        try:
            return not ipaddress.ip_address(self.address).is_loopback
        except ValueError:
            return self.address.lower() != "localhost"
