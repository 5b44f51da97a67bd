"""A real nginx on loopback, with the block that the manual gives."""

import re
import socket
from contextlib import contextmanager
from pathlib import Path

from tests.servers import find_program, started, wait_for

DOCS = (Path(__file__).parents[1] / "docs" / "server.md").read_text("utf-8")
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    server {{ listen 127.0.0.1:{port}; {location} }}
}}
"""


@contextmanager
def nginx(folder, port, location):
    def listens():
        assert process.poll() is None, "nginx did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    (folder / "nginx.conf").write_text(NGINX.format(port=port, location=location))
    program = find_program("nginx")
    with started([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        wait_for(listens)
        yield


def documented_location(server_port):
    return re.search(r"```nginx\n(.*?)```", DOCS, re.DOTALL)[1].replace("5006", str(server_port))
