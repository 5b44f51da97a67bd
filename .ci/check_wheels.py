"""Check with `pip download` that wbrm installs from wheels alone on other kinds of machine.

pip judges markers by the machine that it runs on, so they are judged here for the one in question.
"""

import argparse
import email
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement

CHECKOUT = Path(__file__).parents[1]
#: The oldest systems that must do: macOS 14, and glibc 2.28.
LINUX_TAGS = ["manylinux2014_aarch64", *(f"manylinux_2_{n}_aarch64" for n in range(17, 29))]
#: For each, its `os_name`, `sys_platform`, `platform_system`, `platform_machine` and wheel tags.
MACHINES = {
    "windows": ("nt", "win32", "Windows", "AMD64", ["win_amd64"]),
    "intel-mac": ("posix", "darwin", "Darwin", "x86_64", ["macosx_14_0_x86_64"]),
    "arm-mac": ("posix", "darwin", "Darwin", "arm64", ["macosx_14_0_arm64"]),
    "arm-linux": ("posix", "linux", "Linux", "aarch64", LINUX_TAGS),
}


def applying(lines, markers):
    """The requirements among `lines` that hold under `markers`, without their conditions."""
    for requirement in map(Requirement, lines):
        if requirement.marker is None or requirement.marker.evaluate(markers):
            requirement.marker = None
            yield str(requirement)


def requirements_of(wheel):
    with zipfile.ZipFile(wheel) as archive:
        name = "{}-{}.dist-info/metadata".format(*wheel.name.lower().split("-"))
        [path] = [path for path in archive.namelist() if path.lower() == name]
        return email.message_from_bytes(archive.read(path)).get_all("Requires-Dist", [])


def download(machine, python, folder):
    """The wheels. Raises CalledProcessError if pip finds none for some package."""
    *values, tags = MACHINES[machine]
    names = "os_name", "sys_platform", "platform_system", "platform_machine"
    markers = dict(zip(names, values, strict=True))
    markers |= {"python_version": python, "python_full_version": f"{python}.9", "extra": ""}
    lines = (CHECKOUT / "constraints.txt").read_text("utf-8").splitlines()
    pins = folder / "pins.txt"
    pins.write_text("\n".join(applying((line for line in lines if line[0] != "#"), markers)))
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    own = project["dependencies"] + project["optional-dependencies"]["cluster"]
    pip = [sys.executable, "-m", "pip", "download", "--only-binary=:all:", "-c", pins, "-d", folder]
    pip += [f"--python-version={python}", *(f"--platform={tag}" for tag in tags)]

    wanted = set(applying(own, markers))
    subprocess.run([*pip, *wanted], capture_output=True, text=True, check=True)
    # What those packages need there, but not here.
    lines = [line for wheel in folder.glob("*.whl") for line in requirements_of(wheel)]
    if missed := set(applying(lines, markers)) - set(applying(lines, {"extra": ""})):
        subprocess.run([*pip, *missed], capture_output=True, text=True, check=True)
    return sorted(wheel.name for wheel in folder.glob("*.whl"))


def main():
    parser = argparse.ArgumentParser(prog="make wheels", description=__doc__)
    parser.add_argument("--only", choices=MACHINES, action="append")
    parser.add_argument("--python", default="3.11", help="default: %(default)s, which has the pins")
    options = parser.parse_args()
    failed = False
    for machine in options.only or MACHINES:
        with tempfile.TemporaryDirectory() as folder:
            try:
                wheels = download(machine, options.python, Path(folder))
            except subprocess.CalledProcessError as error:
                failed = True
                print(f"FAILED: {machine}\n{error.stdout[-1000:]}{error.stderr[-1500:]}")
            else:
                [numba] = [name.split("-")[1] for name in wheels if name.startswith("numba-")]
                print(f"ok: {machine}, {len(wheels)} wheels, with Numba {numba}", flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
