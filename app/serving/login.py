"""Who may use the server: anyone, those who know a password, or those whom OAuth lets in."""

import asyncio
import base64
import contextlib
import hmac
import re
import secrets
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler

from .config import Config
from .login_record import LOGIN_DAYS, Logins, derive, lasting_secret
from .notices import render_notice, signed_out_notice
from .oauth import oauth_provider, provider_identity

FIRST_DELAY_SECONDS = 0.5
LONGEST_DELAY_SECONDS = 8.0
FORGET_SECONDS = 600
MOST_WAITING = 50


@dataclass(frozen=True)
class Login:
    #: Keyword arguments for Panel's `get_server`.
    options: dict[str, Any]
    made_up_password: str | None = None


def choose_login(config: Config) -> Login:
    if not config.has_login:
        return Login({})
    secret = lasting_secret(config.cache_dir)
    if config.oauth_provider:
        provider = oauth_provider(config.oauth_provider)
        logins = Logins(
            config.cache_dir, secret, f"oauth {provider_identity(config.oauth_provider)}"
        )
        return Login({"auth_provider": provider, "cookie_secret": logins.cookie_secret})
    letters = base64.b32encode(derive(secret, "password")).decode().lower()
    password = config.password or "-".join(letters[i : i + 4] for i in range(0, 16, 4))
    logins = Logins(config.cache_dir, secret, f"cookie {password}")
    options = {
        "auth_provider": PasswordProvider(password, logins),
        "cookie_secret": logins.cookie_secret,
    }
    return Login(options, None if config.password else password)


@dataclass
class _Guesser:
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    waiting: int = 0
    delay: float = FIRST_DELAY_SECONDS
    last_seen: float = 0.0


class GuessBrake:
    """Each address guesses one at a time, and waits twice as long after every wrong guess.

    Nobody is locked out, because a whole class may share one address.
    """

    def __init__(self) -> None:
        self._guessers: dict[str, _Guesser] = {}

    def is_flooded(self, address: str) -> bool:
        return address in self._guessers and self._guessers[address].waiting >= MOST_WAITING

    async def judge(self, address: str, correct: bool) -> None:
        """Return when the guesser may learn the verdict."""
        async with self._turn(address) as guesser:
            if correct:
                guesser.delay = FIRST_DELAY_SECONDS
            else:
                await asyncio.sleep(guesser.delay)
                guesser.delay = min(2 * guesser.delay, LONGEST_DELAY_SECONDS)

    @contextlib.asynccontextmanager
    async def _turn(self, address: str) -> AsyncIterator[_Guesser]:
        self._guessers = {
            known: guesser
            for known, guesser in self._guessers.items()
            if guesser.waiting or time.monotonic() - guesser.last_seen < FORGET_SECONDS
        }
        guesser = self._guessers.setdefault(address, _Guesser())
        guesser.waiting += 1
        try:
            async with guesser.turn:
                yield guesser
        finally:
            guesser.waiting -= 1
            guesser.last_seen = time.monotonic()


class PasswordProvider(AuthProvider):
    """One password for everyone, in place of Panel's form, which fetches from other hosts."""

    def __init__(self, password: str, logins: Logins) -> None:
        self._password, self.logins = password, logins
        self.brake = GuessBrake()
        super().__init__()

    def accepts(self, guess: str) -> bool:
        return hmac.compare_digest(derive(b"", guess), derive(b"", self._password))

    @property
    def get_user(self) -> Any:
        return self._user

    def _user(self, handler: RequestHandler) -> bytes | None:
        name = _cookie_name(handler)
        if self.logins.has_ended(handler.get_cookie(name) or ""):
            return None
        return handler.get_signed_cookie(name, max_age_days=LOGIN_DAYS)

    @property
    def login_url(self) -> str:
        return "/login"

    @property
    def login_handler(self) -> type[RequestHandler]:
        return LoginHandler

    @property
    def logout_url(self) -> str:
        return "/logout"

    @property
    def logout_handler(self) -> type[RequestHandler]:
        return LogoutHandler


def _cookie_name(handler: RequestHandler) -> str:
    # Browsers share cookies between ports, and two servers must not overwrite each other's.
    return "wbrm-" + derive(handler.settings["cookie_secret"].encode(), "name").hex()[:8]


class LoginHandler(RequestHandler):
    application: Any

    def get(self) -> None:
        self._show_form("This server asks for a password.")

    async def post(self) -> None:
        provider, address = self.application.auth_provider, self.request.remote_ip
        if provider.brake.is_flooded(address):
            self._show_form("Too many guesses are coming from your address. Try later.", 429)
            return
        correct = provider.accepts(self.get_body_argument("password", "", strip=False))
        await provider.brake.judge(address, correct)
        if not correct:
            self._show_form("That password is wrong. Try again.", 401)
            return
        home = f"{self.application.prefix}/"
        self.set_signed_cookie(
            _cookie_name(self),
            secrets.token_hex(8),  # each login has its own, so that it can end alone
            expires_days=LOGIN_DAYS,
            path=self.application.prefix or "/",
            httponly=True,
            samesite="Lax",
            secure=self.request.protocol == "https",
        )
        # There is one page, so only the settings are taken from `next`: it cannot lead elsewhere.
        settings = self.get_query_argument("next", "").partition("?")[2]
        self.redirect(
            f"{home}?{settings}" if re.fullmatch("[!-~]+", settings) else home, status=303
        )

    def _show_form(self, message: str, status: int = 200) -> None:
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish(render_notice("Sign in", message, ask_password=True))


class LogoutHandler(RequestHandler):
    application: Any

    def get(self) -> None:
        provider, name = self.application.auth_provider, _cookie_name(self)
        if provider.get_user(self):
            provider.logins.end(self.get_cookie(name))
        self.clear_cookie(name, path=self.application.prefix or "/")
        self.set_header("Cache-Control", "no-store")
        self.finish(signed_out_notice())
