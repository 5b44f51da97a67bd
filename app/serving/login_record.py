"""What the server remembers of logins, in its cache folder, so that a restart signs nobody out."""

import contextlib
import hashlib
import hmac
import json
import logging
import secrets
import time
from pathlib import Path

from wbrm_core import InputError
from wbrm_core.doors.files import write_atomically

SECRET_BYTES = 32
LOGIN_DAYS = 30

log = logging.getLogger(__name__)


def lasting_secret(folder: Path) -> bytes:
    path = folder / "secret"
    with contextlib.suppress(OSError):
        if len(secret := path.read_bytes()) == SECRET_BYTES:
            return secret
    secret = secrets.token_bytes(SECRET_BYTES)
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
        path.write_bytes(secret)
    return secret


def derive(secret: bytes, purpose: str) -> bytes:
    return hmac.digest(secret, purpose.encode(errors="replace"), "sha256")


class Logins:
    """Those made since `credentials` last changed, apart from those that have signed out.

    The cookies' secret gets a new salt at every change, so going back revives no cookie.
    """

    def __init__(self, folder: Path, secret: bytes, credentials: str) -> None:
        self._path = folder / "logins.json"
        self._identity = derive(secret, f"identity of {credentials}").hex()
        self._salt = secrets.token_hex()
        #: When each cookie was signed out, by its hash.
        self._ended: dict[str, float] = {}
        if not self._path.exists():
            self._salt = ""  # the cookies from before this file have none
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self._path.read_bytes())
            if stored["identity"] == self._identity:
                self._salt, self._ended = stored["salt"], dict(stored["ended"])
        if not self._save():  # then a later change would go unnoticed
            self._salt = secrets.token_hex()
        self.cookie_secret = derive(secret, credentials + self._salt).hex()

    def end(self, cookie: str) -> None:
        """A copy of the cookie ends with it."""
        oldest = time.time() - LOGIN_DAYS * 86_400
        self._ended = {known: when for known, when in self._ended.items() if when > oldest}
        self._ended[_hash(cookie)] = time.time()
        self._save()

    def has_ended(self, cookie: str) -> bool:
        return _hash(cookie) in self._ended

    def _save(self) -> bool:
        record = {"identity": self._identity, "salt": self._salt, "ended": self._ended}
        try:
            write_atomically(self._path, json.dumps(record).encode())
        except (InputError, OSError) as error:
            log.warning("Logins will end when the server stops. %s", error)
            return False
        return True


def _hash(cookie: str) -> str:
    return hashlib.sha256(cookie.encode(errors="replace")).hexdigest()
