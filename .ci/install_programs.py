"""Install the two programs that the tests drive, Chromium and nginx, if they are missing.

Root gets the system's packages. Any other user gets them unpacked into this environment.
With --other-browsers, install instead what `make browsers` drives.
"""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Error, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.browser.dashboard import launch
from tests.servers import find_program

OWN = Path(sys.prefix) / "programs"
#: Where each of Debian's packages has its program.
PROGRAMS = {"chromium": "usr/lib/chromium/chromium", "nginx": "usr/sbin/nginx"}
#: Debian's package for each program of `make browsers`.
OTHER_BROWSERS = {
    "firefox-esr": "firefox-esr",
    "WebKitWebDriver": "webkit2gtk-driver",
    "xvfb-run": "xvfb",
    "xauth": "xauth",
}


def succeeds(*command: str | Path) -> bool:
    print("+", *command, flush=True)
    return subprocess.run(command, check=False).returncode == 0


def install_package(name: str) -> bool:
    if not shutil.which("apt-get"):
        return bool(shutil.which("brew")) and succeeds("brew", "install", name)
    if os.geteuid() != 0:
        return unpack_package(name)
    apt = "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"
    succeeds(*apt, "update")
    return succeeds(*apt, "install", "--no-install-recommends", name)


def unpack_package(name: str) -> bool:
    """The package and the libraries that the system lacks, behind a script beside `python`."""
    for folder in "lists/partial", "cache/archives/partial":
        (OWN / folder).mkdir(parents=True, exist_ok=True)
    settings = f"Dir::State::Lists={OWN}/lists", f"Dir::Cache={OWN}/cache", "Debug::NoLocking=1"
    apt = "apt-get", "-qq", *(f"--option={setting}" for setting in settings)
    succeeds(*apt, "update")
    wanted = [name, *["chromium-common"] * (name == "chromium")]
    flags = "--download-only", "--reinstall", "--no-install-recommends"
    if not succeeds(*apt, "install", *flags, *wanted):
        return False
    for package in OWN.glob("cache/archives/*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, OWN], check=True)
        package.unlink()
    libraries = [*OWN.glob("**/lib/*-linux-gnu"), *OWN.glob("usr/lib/*-linux-gnu/pulseaudio")]
    script = Path(sys.executable).with_name(name)
    script.write_text(
        f"#!/bin/sh\nexport LD_LIBRARY_PATH={shlex.quote(':'.join(map(str, libraries)))}\n"
        f'exec {shlex.quote(str(OWN / PROGRAMS[name]))} "$@"\n'
    )
    script.chmod(0o755)
    return True


def browser_starts() -> bool:
    with sync_playwright() as playwright:
        try:
            launch(playwright).close()
        except (Error, RuntimeError):
            return False
    return True


def install_browser() -> bool:
    playwright = (sys.executable, "-m", "playwright")
    if succeeds(*playwright, "install", "chromium"):
        # Its libraries are the system's to install, which asks for a password.
        return browser_starts() or succeeds(*playwright, "install-deps", "chromium")
    return install_package("chromium") and browser_starts()


def install_other_browsers() -> None:
    """WebKit looks for its helper programs in /usr, so these cannot be unpacked elsewhere."""
    missing = [name for program, name in OTHER_BROWSERS.items() if not shutil.which(program)]
    can_install = shutil.which("apt-get") and os.geteuid() == 0
    if missing and not (can_install and all(map(install_package, missing))):
        sys.exit(f"`make browsers` needs Debian's packages: sudo apt install {' '.join(missing)}")


if __name__ == "__main__" and "--other-browsers" in sys.argv:
    install_other_browsers()
elif __name__ == "__main__":
    if not (browser_starts() or install_browser()):
        sys.exit("The tests need a browser. Install Chromium, put it on PATH, and try again.")
    if not (find_program("nginx") or install_package("nginx")):
        sys.exit("The proxy test needs nginx. Install it, put it on PATH, and try again.")
