"""Build the Dockerfile, and check the image on a new volume and on that of the last release."""

import argparse
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

CHECKOUT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(CHECKOUT))

from base import debian_base  # noqa: E402
from builders import NAMES, choose_builder  # noqa: E402
from checks import check_new_volume, check_upgrade, megabytes  # noqa: E402

DOCKERFILE = CHECKOUT / "Dockerfile"
IMAGE = "localhost/wbrm:check"
LAST_RELEASE = "6721053"


def parse_arguments():
    usual_base = re.search(r"ARG BASE=(\S+)", DOCKERFILE.read_text("utf-8"))[1]
    parser = argparse.ArgumentParser(prog="make image", description=__doc__)
    parser.add_argument("--builder", choices=NAMES, help="default: the first that works")
    parser.add_argument("--base", default=usual_base, help="default: %(default)s")
    parser.add_argument("--debootstrap", action="store_true", help="make a base, and pull none")
    parser.add_argument("--upgrade-from", default=LAST_RELEASE, metavar="COMMIT")
    return parser.parse_args()


def choose_base(builder, wanted):
    if builder.has(wanted) or builder.succeeds("pull", wanted):
        return wanted
    print(f"Could not pull {wanted}.", flush=True)
    return debian_base(builder)


def package_index():
    """The build argument that has pip use the index that it uses on this machine."""
    ask = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    index = os.environ.get("PIP_INDEX_URL")
    index = index or subprocess.run(ask, capture_output=True, text=True).stdout.strip()
    return {"PIP_INDEX_URL": index} if index else {}


def git(*words):
    done = subprocess.run(["git", "-C", CHECKOUT, *words], capture_output=True)
    if done.returncode:
        raise SystemExit(f"{done.stderr.decode()}--upgrade-from must name a commit of this clone.")
    return done.stdout


def old_image(builder, commit, arguments):
    """That commit's own image. It is built once."""
    image = f"localhost/wbrm:{git('rev-parse', '--short=12', commit).decode().strip()}"
    if not builder.has(image):
        print(f"Building {commit}, to upgrade from.", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            with tarfile.open(fileobj=io.BytesIO(git("archive", commit))) as archive:
                archive.extractall(folder, filter="data")
            builder.build(image, Path(folder) / DOCKERFILE.name, folder, arguments)
    return image


def main():
    options = parse_arguments()
    folder = user_cache_path("wbrm-image", ensure_exists=True)
    builder = choose_builder([options.builder] if options.builder else NAMES, folder)
    base = debian_base(builder) if options.debootstrap else choose_base(builder, options.base)
    arguments = {"BASE": base, **package_index()}
    print(f"Building with {builder.name} on {base}.", flush=True)
    builder.build(IMAGE, DOCKERFILE, CHECKOUT, arguments)
    whole, own = (megabytes(builder, IMAGE, path) for path in ("/", "/opt/wbrm"))
    print(f"The image holds {whole} MB, of which wbrm and its libraries take {own} MB.")
    check_new_volume(builder, IMAGE)
    check_upgrade(builder, old_image(builder, options.upgrade_from, arguments), IMAGE)


if __name__ == "__main__":
    main()
