"""The password and OAuth, on real servers."""

import asyncio
import base64
import json
import re
import socket
import threading
from http.cookies import SimpleCookie
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import pytest
from tornado.httpclient import HTTPClientError

from tests.proxy import documented_location, nginx
from tests.servers import free_port, running_server
from tests.visitors import fetch, guess, open_socket, page_token, sign_in, visiting
from wbrm_app.serving import login
from wbrm_app.serving.config import Config
from wbrm_app.serving.login import GuessBrake, choose_login
from wbrm_app.serving.login_record import Logins, derive, lasting_secret
from wbrm_core import InputError

PASSWORD = " λ & spaces; 100% "
COOKIE_SECRET = "the same for every password"
#: Each would loosen or break something, if Panel or Bokeh saw it.
OVERRIDES = {
    "PANEL_COOKIE_SECRET": COOKIE_SECRET,
    "BOKEH_COOKIE_SECRET": COOKIE_SECRET,
    "PANEL_COOKIE_PATH": "/elsewhere",
    "PANEL_BASIC_AUTH": "another password",
    "PANEL_OAUTH_PROVIDER": "password",
    "PANEL_OAUTH_OPTIONAL": "1",
    "PANEL_OAUTH_GUEST_ENDPOINTS": "['/', '/wbrm/']",
    "PANEL_OAUTH_REFRESH_TOKENS": "1",
    "PANEL_ADMIN_ENDPOINT": "/admin",
    "BOKEH_ALLOW_WS_ORIGIN": "*",
    "BOKEH_SIGN_SESSIONS": "no",
    "BOKEH_SECRET_KEY": "known to all",
    "BOKEH_RESOURCES": "cdn",
}


@pytest.fixture(scope="module")
def cache_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def server(cache_dir):
    env = OVERRIDES | {"WBRM_PASSWORD": PASSWORD}
    with running_server("--workers", 1, "--cache-dir", cache_dir, env=env) as server:
        yield server


def test_only_the_health_check_and_static_files_are_open(server):
    async def visit():
        for path in "health", "login", "static/js/bokeh.min.js":
            assert (await fetch(server.url + path)).code == 200
        for path in "", "?tab=matrix", "?bokeh-session-id=mine":
            response = await fetch(server.url + path)
            assert response.code == 302
            assert response.headers["Location"].startswith("/login")
        for path in (
            "metadata",
            "autoload.js?bokeh-autoload-element=1",
            "admin",
            "rest/session_info",
        ):
            assert (await fetch(server.url + path)).code == 404

    asyncio.run(visit())
    assert server.health()["pages"] == 0
    assert PASSWORD not in server.log
    assert "Traceback" not in server.log


def test_the_websocket_which_carries_uploads_and_downloads_needs_the_login(server):
    async def visit():
        headers = await sign_in(server.url, PASSWORD)
        token = await page_token(server.url, headers)
        for stranger in None, {"Cookie": headers["Cookie"].split("=")[0] + "=visitor"}:
            with pytest.raises(HTTPClientError, match="403"):
                await open_socket(server.url, token, stranger)
        (await open_socket(server.url, token, headers)).close()

    asyncio.run(visit())


def test_a_new_password_ends_all_logins_whatever_the_environment(server, cache_dir):
    env = OVERRIDES | {"WBRM_PASSWORD": "the one before"}
    with running_server("--workers", 1, "--cache-dir", cache_dir, env=env) as earlier:
        headers = asyncio.run(sign_in(earlier.url, "the one before"))
        assert asyncio.run(fetch(earlier.url, headers=headers)).code == 200
    assert asyncio.run(fetch(server.url, headers=headers)).code == 302


def test_going_back_to_a_password_revives_no_cookie(tmp_path):
    def cookie_secret(password):
        return choose_login(Config(cache_dir=tmp_path, password=password)).options["cookie_secret"]

    first, restarted, other, back, restarted_again = map(cookie_secret, "aabaa")
    assert (first, back) == (restarted, restarted_again)
    assert len({first, other, back}) == 3
    # An upgrade keeps the logins that were made before there was a record of them.
    assert first == derive(lasting_secret(tmp_path), "cookie a").hex()
    (tmp_path / "logins.json").write_text("damaged")
    assert cookie_secret("a") not in (first, back)


def test_signing_out_ends_that_login_and_its_copies_but_no_other(server):
    async def visit():
        mine, theirs = await sign_in(server.url, PASSWORD), await sign_in(server.url, PASSWORD)
        response = await fetch(f"{server.url}logout", headers=mine)
        assert b"Signed out" in response.body and '=""' in response.headers["Set-Cookie"]
        assert (await fetch(server.url, headers=mine)).code == 302
        assert (await fetch(server.url, headers=theirs)).code == 200

    asyncio.run(visit())


def test_a_sign_out_outlasts_a_restart(tmp_path):
    Logins(tmp_path, b"secret", "password").end("cookie")
    assert Logins(tmp_path, b"secret", "password").has_ended("cookie")


def test_the_documented_proxy_finds_its_host_without_a_host_header(tmp_path):
    """As under HTTP/3. An HTTP/1.0 request can also name the host elsewhere."""
    hosts = []

    class Backend(BaseHTTPRequestHandler):
        def do_GET(self):
            hosts.append(self.headers["Host"])
            self.send_error(404)

    with (
        HTTPServer(("127.0.0.1", 0), Backend) as backend,
        nginx(tmp_path, port := free_port(), documented_location(backend.server_port)),
    ):
        backend.timeout = 20
        for request in "http://lab.test/wbrm/ HTTP/1.0", "/wbrm/ HTTP/1.0\r\nHost: lab.test:81":
            with socket.create_connection(("127.0.0.1", port)) as client:
                client.sendall(f"GET {request}\r\n\r\n".encode())
                backend.handle_request()
    assert hosts == [f"lab.test:{port}", "lab.test:81"]


def test_no_variable_of_panel_or_bokeh_loosens_a_guard(server):
    async def visit():
        headers = await sign_in(server.url, PASSWORD)
        page = await fetch(server.url, headers=headers)
        assert not re.search(rb'(src|href)="(https?:)?//', page.body)
        assert (await fetch(f"{server.url}?bokeh-session-id=mine", headers=headers)).code == 403
        token = await page_token(server.url, headers)
        with pytest.raises(HTTPClientError, match="403"):
            await open_socket(server.url, token, headers | {"Origin": "http://other.test"})

    asyncio.run(visit())
    assert all(name in server.log for name in OVERRIDES)
    assert COOKIE_SECRET not in server.log


def test_a_wrong_password_gets_no_cookie(server):
    response = asyncio.run(guess(server.url, PASSWORD.strip()))
    assert response.code == 401
    assert "Set-Cookie" not in response.headers
    assert response.request_time >= login.FIRST_DELAY_SECONDS


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/?b=2&lam=3", "/?b=2&lam=3"), ("https://other.test/", "/"), ("/?b=2\r\nX: y", "/")],
)
def test_signing_in_leads_to_the_settings_and_nowhere_else(server, wanted, reached):
    response = asyncio.run(guess(server.url, PASSWORD, "?" + urlencode({"next": wanted})))
    assert response.headers["Location"] == reached
    assert "HttpOnly" in response.headers["Set-Cookie"]


def test_wrong_guesses_wait_in_line_and_ever_longer(monkeypatch):
    async def pause(seconds):
        pauses.append(seconds)
        await real_sleep(0)

    async def guess_at_once():
        brake = GuessBrake()
        flood = [asyncio.create_task(brake.judge("a", False)) for _ in range(login.MOST_WAITING)]
        await real_sleep(0)
        assert brake.is_flooded("a")
        assert not brake.is_flooded("b")
        await brake.judge("b", True)
        assert len(pauses) == 1
        await brake.judge("a", True)  # or the lack of a wait would tell the right guess
        assert all(task.done() for task in flood)

    pauses, real_sleep = [], asyncio.sleep
    monkeypatch.setattr(asyncio, "sleep", pause)
    asyncio.run(guess_at_once())
    assert pauses[:6] == [0.5, 1, 2, 4, 8, 8]


@pytest.mark.parametrize(
    ("settings", "made_up"),
    [
        ({}, False),
        ({"address": "localhost"}, False),
        ({"address": "::1"}, False),
        ({"address": "0.0.0.0"}, True),
        ({"address": ""}, True),
        ({"address": "lab-server"}, True),
        ({"behind_proxy": True}, True),
        ({"address": "0.0.0.0", "no_login": True}, False),
    ],
)
def test_a_password_is_made_up_where_others_can_connect(tmp_path, settings, made_up):
    chosen = choose_login(Config(cache_dir=tmp_path, **settings))
    assert bool(chosen.made_up_password) == bool(chosen.options) == made_up


def test_a_made_up_password_lasts_and_is_the_servers_own(tmp_path):
    def made_up(folder):
        return choose_login(Config(address="0.0.0.0", cache_dir=tmp_path / folder)).made_up_password

    assert made_up("one") == made_up("one") != made_up("other")
    (tmp_path / "file").touch()
    assert made_up("file/unwritable") != made_up("file/unwritable")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"password": "a", "no_login": True}, "Choose one"),
        ({"oauth_provider": "gitbub"}, "must be one of .*github"),
        ({"oauth_provider": "github"}, "PANEL_OAUTH_KEY"),
        ({"prefix": "/a b"}, "--prefix must be"),
        ({"prefix": "/.."}, "--prefix must be"),
    ],
)
def test_bad_settings_are_explained(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        choose_login(Config(cache_dir=tmp_path, **settings))


def test_a_change_of_the_oauth_provider_ends_all_logins(tmp_path, monkeypatch):
    def cookie_secret(provider="generic"):
        config = Config(cache_dir=tmp_path, oauth_provider=provider)
        return choose_login(config).options["cookie_secret"]

    monkeypatch.setattr(login, "oauth_provider", str)  # the real one sets Panel's global config
    secrets = [cookie_secret("github"), cookie_secret()]
    assert cookie_secret() == secrets[-1]
    for name in "KEY", "SECRET", "EXTRA_PARAMS", "AUTHORIZE_URL", "TOKEN_URL", "USER_URL":
        monkeypatch.setenv(f"PANEL_OAUTH_{name}", "another")
        secrets.append(cookie_secret())
    assert len(set(secrets)) == len(secrets)


def large_token():
    """A JSON web token of 3 kB, as providers give to someone who is in many groups."""
    claims = json.dumps({"email": "a@lab.test", "groups": "g" * 2300}).encode()
    return f"e30.{base64.urlsafe_b64encode(claims).decode().rstrip('=')}.signature"


class Provider(BaseHTTPRequestHandler):
    """A stand-in for an OAuth provider's token and user addresses."""

    def do_GET(self):
        if b"code=outage" in self.rfile.read(int(self.headers.get("Content-Length", 0))):
            return self.send_error(502)
        self.send_response(200)
        self.end_headers()
        tokens = dict.fromkeys(("access_token", "id_token", "refresh_token"), large_token())
        self.wfile.write(json.dumps(tokens | {"expires_in": 3600}).encode())

    do_POST = do_GET


def test_oauth_behind_nginx_lets_in_only_those_whom_the_provider_sends(tmp_path):
    async def visit(url):
        async def follow(address):
            cookies = "; ".join(f"{name}={item.coded_value}" for name, item in jar.items())
            response = await fetch(address, headers={"Cookie": cookies})
            assert response.code < 400
            for line in response.headers.get_list("Set-Cookie"):
                jar.load(line)
            return urljoin(address, response.headers.get("Location")), cookies

        jar, address = SimpleCookie(), f"{url}?b=2"
        for _ in range(2):
            address, _ = await follow(address)
        assert address.startswith(f"{base}/authorize?")
        asked = dict(parse_qsl(urlsplit(address).query))
        assert (asked["client_id"], asked["redirect_uri"]) == ("key", url)
        address = f"{url}?{urlencode({'code': 'code', 'state': asked['state']})}"
        for _ in range(2):
            address, _ = await follow(address)
        assert address == f"{url}?b=2"
        _, cookies = await follow(f"{url}health")
        assert len(cookies) < 500  # no token is among them
        async with visiting(address, {"Cookie": cookies}) as visitor:
            assert visitor.has_taken(b=2)
        with pytest.raises(HTTPClientError, match="403"):
            await open_socket(url, "none")

        authorize, _ = await follow(f"{url}login")
        _, cookies = await follow(f"{url}health")
        state = dict(parse_qsl(urlsplit(authorize).query))["state"]
        answer = urlencode({"code": "outage", "state": state})
        failed = (await fetch(f"{url}login?{answer}", headers={"Cookie": cookies})).body.decode()
        assert "did not give a usable answer" in failed and "HTTPResponse" not in failed

        refusal = urlencode({"error": "<i>denied", "error_description": "<img src=x>a < b"})
        refused = (await fetch(f"{url}login?{refusal}")).body.decode()
        assert "a &lt; b" in refused
        for page in refused, (await fetch(f"{url}logout")).body.decode():
            assert 'href="./"' in page
            assert not re.search("//|<i>|<img", page)

    with HTTPServer(("127.0.0.1", 0), Provider) as provider:
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        base, port = f"http://127.0.0.1:{provider.server_port}", free_port()
        url = f"http://127.0.0.1:{port}/wbrm/"
        addresses = {
            f"{name.upper()}_URL": f"{base}/{name}" for name in ("authorize", "token", "user")
        }
        env = OVERRIDES | {
            "WBRM_OAUTH_PROVIDER": "generic",
            "PANEL_OAUTH_KEY": "key",
            "PANEL_OAUTH_SECRET": "secret",
            "PANEL_OAUTH_REDIRECT_URI": url,
            "PANEL_OAUTH_EXTRA_PARAMS": json.dumps(addresses),
        }
        with (
            running_server(
                "--prefix", "wbrm", "--behind-proxy", "--plain-bokeh", "--workers", 1, env=env
            ) as server,
            nginx(tmp_path, port, documented_location(server.port)),
        ):
            asyncio.run(visit(url))
            assert "Traceback" not in server.log, server.log
        provider.shutdown()
