"""`wbrm serve`: the dashboard."""

import dataclasses
import logging
import math
import threading
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import typer

from ..serving.config import DEFAULT_PORT, Config
from ..workers.limits import MEGABYTE, Limits

SHARED_WORK_SECONDS = 7200


def _option(flag: str, panel: str, description: str, **details: Any) -> Any:
    """A flag that can also be given as a WBRM_* variable."""
    variable = "WBRM_" + flag.removeprefix("--").replace("-", "_").upper()
    return typer.Option(flag, envvar=variable, help=description, rich_help_panel=panel, **details)


def serve(
    port: Annotated[
        int | None,
        _option(
            "--port",
            "Address",
            "Port to listen on.",
            min=0,
            max=65535,
            show_default=f"the first free one from {DEFAULT_PORT}",
        ),
    ] = None,
    address: Annotated[
        str, _option("--address", "Address", "0.0.0.0 lets other machines in.")
    ] = Config.address,
    no_browser: Annotated[
        bool, _option("--no-browser", "Address", "Do not open a browser.")
    ] = False,
    prefix: Annotated[str, _option("--prefix", "Address", "Serve under this path.")] = "",
    behind_proxy: Annotated[
        bool, _option("--behind-proxy", "Address", "Trust a reverse proxy's headers.")
    ] = False,
    allow_origin: Annotated[
        str,
        _option("--allow-origin", "Address", "More HOST:PORTs to take websockets from, by commas."),
    ] = "",
    password: Annotated[
        str | None, _option("--password", "Login", "Ask visitors for this password.")
    ] = None,
    oauth_provider: Annotated[
        str | None,
        _option("--oauth-provider", "Login", "Sign in through one of Panel's providers."),
    ] = None,
    no_login: Annotated[
        bool, _option("--open", "Login", "No login, even where other machines can connect.")
    ] = False,
    workers: Annotated[
        int | None, _option("--workers", "Work", "Worker processes.", show_default="all cores")
    ] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "Work", "Compute on the Dask cluster at this address.")
    ] = None,
    cache_dir: Annotated[
        Path | None,
        _option("--cache-dir", "Work", "Where results are kept.", show_default="your cache folder"),
    ] = None,
    cache_mb: Annotated[
        int, _option("--cache-mb", "Work", "Size of the cache; 0 turns it off.", min=0)
    ] = Config.cache_bytes // MEGABYTE,
    plain_bokeh: Annotated[
        bool, _option("--plain-bokeh", "Work", "Do not speed up Bokeh's inner routines.")
    ] = False,
    max_n: Annotated[int | None, _option("--max-n", "Limits", "Largest N.", min=20)] = None,
    max_b: Annotated[int | None, _option("--max-b", "Limits", "Largest b.", min=1)] = None,
    max_work: Annotated[
        int | None,
        _option(
            "--max-work",
            "Limits",
            "Seconds of one core for one request.",
            min=1,
            show_default=f"{SHARED_WORK_SECONDS} on a shared server, else none",
        ),
    ] = None,
    max_pages: Annotated[
        int, _option("--max-pages", "Limits", "Pages open at once.", min=1)
    ] = Limits.max_pages,
    max_upload_mb: Annotated[
        int, _option("--max-upload-mb", "Limits", "Largest upload.", min=1)
    ] = Limits.max_upload_bytes // MEGABYTE,
) -> None:
    """Serve the dashboard, and open it in a browser."""
    from ..serving import server

    config = Config(
        address=address,
        port=port,
        prefix=prefix,
        origins=tuple(allow_origin.replace(",", " ").split()),
        behind_proxy=behind_proxy,
        password=password,
        oauth_provider=oauth_provider,
        no_login=no_login,
        workers=workers,
        scheduler=scheduler,
        cache_dir=cache_dir or Config().cache_dir,
        cache_bytes=cache_mb * MEGABYTE,
        plain_bokeh=plain_bokeh,
    )
    limits = Limits(
        max_n=max_n or math.inf,
        max_b=max_b or math.inf,
        max_work_seconds=max_work or (SHARED_WORK_SECONDS if config.is_shared else math.inf),
        max_pages=max_pages,
        max_upload_bytes=max_upload_mb * MEGABYTE,
    )

    def announce(url: str, made_up_password: str | None) -> None:
        if made_up_password:
            typer.echo(f"Password: {made_up_password}")
            typer.echo("Set WBRM_PASSWORD to choose your own, or --open to do without.")
        typer.echo(f"wbrm is at {url}  (Ctrl-C stops it)")

    def open_browser(url: str) -> None:
        if not no_browser:
            # Some browsers keep their caller waiting until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    server.serve(dataclasses.replace(config, limits=limits), open_browser, announce)
