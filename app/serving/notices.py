"""The few pages and scripts that the server shows around the dashboard."""

from functools import cache
from importlib.resources import files

from tornado.template import Template


@cache
def read_asset(name: str) -> str:
    return (files("wbrm_app.assets") / "server" / name).read_text("utf-8")


def render_notice(
    title: str,
    message: str,
    ask_password: bool = False,
    retry_seconds: int = 0,
    *,
    ask_name: bool = False,
    link_home: str = "",
) -> bytes:
    """A page that stands in for the dashboard. All text is escaped."""
    return Template(read_asset("notice.html")).generate(
        title=title,
        message=message,
        ask_password=ask_password,
        retry_seconds=retry_seconds,
        ask_name=ask_name,
        link_home=link_home,
    )


def signed_out_notice() -> bytes:
    return render_notice(
        "Signed out", "You are signed out of this server.", link_home="Sign in again"
    )
