"""A network link between the browser and a server, on loopback, that can slow down or die."""

import socket
import threading
import time
from contextlib import suppress


class Link:
    def __init__(self, server_port):
        #: In each direction. None for no limit.
        self.bytes_per_second = None
        self._server_port = server_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets, self._dead = [self._listener], set()
        self._is_down = False
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/"

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def cut(self):
        """Open connections swallow everything from now on, and tell neither end."""
        self._is_down = True
        self._dead.update(self._sockets)

    def mend(self):
        """New connections work again. The old ones stay dead."""
        self._is_down = False

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if self._is_down:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._server_port))
                self._sockets += near, far
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(2**14):
                if source not in self._dead:
                    target.sendall(data)
                    if rate := self.bytes_per_second:
                        time.sleep(len(data) / rate)
                elif data.startswith(b"GET "):
                    return source.shutdown(socket.SHUT_RDWR)  # spares a request its time limit
            if source not in self._dead:
                target.shutdown(socket.SHUT_WR)
