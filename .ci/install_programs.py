"""Install the two programs that the tests drive, Chromium and nginx, if they are missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

SEARCH_PATH = os.pathsep.join((os.environ.get("PATH", ""), "/usr/sbin"))


def found(*names: str) -> bool:
    return any(shutil.which(name, path=SEARCH_PATH) for name in names)


def succeeds(*command: str) -> bool:
    print("+", *command, flush=True)
    return subprocess.run(command, check=False).returncode == 0


def install_package(name: str) -> bool:
    if found("apt-get"):
        as_root = ("sudo",) * (os.geteuid() != 0) + ("env", "DEBIAN_FRONTEND=noninteractive")
        succeeds(*as_root, "apt-get", "update", "-qq")
        return succeeds(*as_root, "apt-get", "install", "-qq", "--no-install-recommends", name)
    return found("brew") and succeeds("brew", "install", name)


def has_browser() -> bool:
    with sync_playwright() as playwright:
        own = Path(playwright.chromium.executable_path)
    return own.exists() or found("chromium", "chromium-browser", "google-chrome")


def install_browser() -> bool:
    playwright = (sys.executable, "-m", "playwright")
    if succeeds(*playwright, "install", "chromium"):
        return not found("apt-get") or succeeds(*playwright, "install-deps", "chromium")
    return install_package("chromium")


if not (has_browser() or install_browser()):
    sys.exit("The tests need a browser. Install Chromium, put it on PATH, and try again.")
if not (found("nginx") or install_package("nginx")):
    sys.exit("The proxy test needs nginx. Install it, put it on PATH, and try again.")
