"""The server's port. It opens before Panel is imported, and a visitor waits there meanwhile."""

import contextlib
import errno
from collections.abc import Iterator
from socket import socket

from tornado.netutil import bind_sockets

from wbrm_core import InputError

from .config import DEFAULT_PORT, Config

PORTS_TO_TRY = 50


@contextlib.contextmanager
def listening(config: Config) -> Iterator[list[socket]]:
    """One socket for each kind of address, all on the same port."""
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(each) for each in _bind(config)]


def _bind(config: Config) -> list[socket]:
    usual_ports = [*range(DEFAULT_PORT, DEFAULT_PORT + PORTS_TO_TRY), 0]
    # Windows reserves whole ranges of ports, and denies access to them.
    taken = (errno.EADDRINUSE, errno.EACCES) if config.port is None else (errno.EADDRINUSE,)
    for port in usual_ports if config.port is None else [config.port]:
        try:
            return bind_sockets(port, config.address)
        except OSError as error:
            if error.errno not in taken:
                raise InputError(
                    f"Cannot listen on {config.address}, port {port}: {error.strerror}. "
                    "Check --address and --port."
                ) from error
    raise InputError(
        f"Port {config.port} is in use. Choose another with --port, or leave that out "
        "to take the first free one."
    )


def page_url(config: Config, sockets: list[socket]) -> str:
    host = "localhost" if config.address in ("", "0.0.0.0", "::") else config.address
    port = sockets[0].getsockname()[1]
    if ":" in host:  # IPv6
        host = f"[{host}]"
    return f"http://{host}:{port}{config.prefix}/"
