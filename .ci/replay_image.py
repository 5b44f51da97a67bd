"""Follow the Dockerfile without a Docker engine, then use the server that it describes.

Each stage gets a folder that stands for its `/`, and a bare copy of this Python stands for the
base image. The server runs with the image's variables only, as a user who is not root and can
write to nothing in that folder but the volume. It listens on loopback, on a free port.
"""

import asyncio
import json
import os
import re
import shlex
import shutil
import stat
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[1]
sys.path.insert(0, str(CHECKOUT))

from tests.servers import free_port, started, still_alive, wait_for  # noqa: E402
from tests.visitors import fetch, sign_in, visiting  # noqa: E402

IS_ROOT = os.geteuid() == 0
IMAGE_PATH = re.compile(r"(?<![\w./])/(?=(?:src|opt|data)\b)")
#: How pip reaches its packages. Only build steps get these.
NETWORK_SETTING = re.compile(r"PIP_.*|.*_PROXY|SSL_CERT_.*|.*_CA_BUNDLE|HOME", re.IGNORECASE)


@dataclass
class Stage:
    root: Path
    env: dict[str, str]
    workdir: Path
    #: The last argument of each instruction that only describes the container.
    described: dict[str, str] = field(default_factory=dict)

    def inside(self, text: str) -> str:
        return IMAGE_PATH.sub(f"{self.root}/", text)

    def command(self, instruction: str) -> list[str]:
        text = self.described[instruction]
        return json.loads(text[text.index("[") :])


def instructions() -> list[tuple[str, str]]:
    text = re.sub(r"(?m)^\s*#.*\n", "", (CHECKOUT / "Dockerfile").read_text("utf-8"))
    lines = filter(None, text.replace("\\\n", " ").splitlines())
    return [(line.split()[0], " ".join(line.split()[1:])) for line in lines]


def copy_python(target: Path) -> dict[str, str]:
    """The variables of a base image. A copy, because another user may not reach the original."""
    name = "python{}.{}".format(*sys.version_info)
    prefix, library = Path(sys.base_prefix), Path(os.__file__).parent
    unused = shutil.ignore_patterns("site-packages", "test", "config-*", "*.opt-?.pyc")
    shutil.copytree(library, target / library.relative_to(prefix), ignore=unused)
    for shared in prefix.glob("lib/libpython*"):
        shutil.copy(shared, target / "lib")
    (target / "bin").mkdir()
    shutil.copy(prefix / "bin" / name, target / "bin" / name)
    (target / "bin" / "python").symlink_to(name)
    return {"PATH": f"{target}/bin:/usr/bin:/bin", "LD_LIBRARY_PATH": f"{target}/lib"}


def ignored_by_docker(folder: str, names: list[str]) -> list[str]:
    lines = (CHECKOUT / ".dockerignore").read_text("utf-8").splitlines()
    rules = [line for line in lines if line and not line.startswith("#")]

    def is_ignored(path: Path) -> bool:
        for rule in reversed(rules):  # the last rule that matches the path or a parent decides
            if any(fnmatch(str(part), rule.lstrip("!")) for part in (path, *path.parents[:-1])):
                return not rule.startswith("!")
        return False

    return [name for name in names if is_ignored(Path(folder, name).relative_to(CHECKOUT))]


def build(folder: Path) -> Stage:
    """Every stage has the same place while it is built, so absolute paths stay valid."""
    base_env, root = copy_python(folder / "python"), folder / "root"
    # The base image has pip. This lends it, and no other package.
    (folder / "pip").mkdir()
    (folder / "pip" / "pip").symlink_to(Path(__import__("pip").__file__).parent)
    build_env = {name: text for name, text in os.environ.items() if NETWORK_SETTING.fullmatch(name)}
    build_env["PYTHONPATH"] = str(folder / "pip")
    stage, stage_name = Stage(root, {}, root), ""
    for instruction, text in instructions():
        print(f"{instruction} {text}"[:100], flush=True)
        words = shlex.split(stage.inside(text))
        if instruction == "FROM":
            if stage_name:
                root.rename(folder / stage_name)
            root.mkdir()
            stage, stage_name = Stage(root, dict(base_env), root), words[-1]
        elif instruction == "WORKDIR":
            stage.workdir = Path(words[0])
            stage.workdir.mkdir(exist_ok=True)
        elif instruction == "COPY" and words[0].startswith("--from="):
            source = folder / words[0].removeprefix("--from=") / Path(words[1]).relative_to(root)
            shutil.copytree(source, words[2], symlinks=True, copy_function=os.link)
        elif instruction == "COPY" and words == [".", "."]:
            shutil.copytree(CHECKOUT, stage.workdir, ignore=ignored_by_docker, dirs_exist_ok=True)
        elif instruction in ("ENV", "ARG"):
            for name, value in (word.split("=", 1) for word in words):
                stage.env[name] = value.replace("$PATH", stage.env["PATH"])
        elif instruction == "RUN":
            run_step(stage, text, build_env)
        elif instruction in ("USER", "VOLUME", "EXPOSE", "HEALTHCHECK", "CMD"):
            stage.described[instruction] = stage.inside(text)
        else:
            raise SystemExit(f"This script cannot replay: {instruction} {text}")
    return stage


def run_step(stage: Stage, script: str, build_env: dict[str, str]) -> None:
    if not IS_ROOT:  # only root can give files away, and the server will run as their maker
        script = re.sub(r" -[og] \d+", "", script)
    done = subprocess.run(
        ["sh", "-c", stage.inside(script)],
        cwd=stage.workdir,
        env=build_env | stage.env,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"{done.stdout}{done.stderr}The step failed.")


def make_read_only(folder: Path, volume: Path) -> None:
    for path in (folder, *folder.rglob("*")):
        if not (path.is_symlink() or path.is_relative_to(volume)):
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


def check(passed: object, claim: str) -> None:
    if not passed:
        raise SystemExit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


async def visit(url: str, password: str) -> None:
    headers = await sign_in(url, password)
    page = (await fetch(url, headers=headers)).body.decode()
    parts = [await fetch(url + path) for path in re.findall(r'"(static/[^"]+)"', page)]
    check(parts and all(part.code == 200 for part in parts), "the page's scripts are all there")
    async with visiting(url, headers) as visitor:
        check(await visitor.until(lambda: visitor.numbers), "a visitor gets a result")
        visitor.act("Controls", "stop")
        visitor.act("ChartFrame", "download", suffix="pdf")
        [figure] = await visitor.until(lambda: visitor.downloads or visitor.messages)
        check(figure[:4] == b"%PDF", "a figure can be downloaded")


def use_server(stage: Stage, log_path: Path) -> None:
    user, group = map(int, stage.described["USER"].split(":"))
    check(stage.env["WBRM_PORT"] == stage.described["EXPOSE"], "it exposes the port that it uses")
    check(stage.env["WBRM_ADDRESS"] == "0.0.0.0", "it would listen on all of its addresses")
    port, volume = free_port(), Path(stage.described["VOLUME"])
    # --behind-proxy counts as shared, as the image's own address does.
    loopback = {"WBRM_ADDRESS": "127.0.0.1", "WBRM_PORT": str(port), "WBRM_BEHIND_PROXY": "1"}
    container = {"cwd": stage.workdir, "env": stage.env | loopback}
    if IS_ROOT:
        container |= {"user": user, "group": group, "extra_groups": []}

    def is_healthy() -> bool:
        done = subprocess.run(stage.command("HEALTHCHECK"), capture_output=True, **container)
        return done.returncode == 0

    check(not is_healthy(), "the health check fails while no server runs")
    with (
        log_path.open("wb") as log,
        started(stage.command("CMD"), stdout=log, stderr=log, **container) as server,
    ):
        try:
            wait_for(lambda: server.poll() is not None or "wbrm is at" in log_path.read_text())
            check(is_healthy(), "the health check passes")
            process = psutil.Process(server.pid)
            check(user != 0 and process.uids().effective != 0, "it does not run as root")
            password = re.search(r"Password: (\S+)", log_path.read_text())
            check(password, "it makes up a password")
            asyncio.run(visit(f"http://127.0.0.1:{port}/", password[1]))
            check(any(volume.rglob("*.nbi")), "compiled kernels are kept in the volume")
            check(any(volume.rglob("cache.db")), "results are kept in the volume")
            workers = process.children(recursive=True)
            server.terminate()
            check(server.wait(10) == 0, "SIGTERM ends it within Docker's ten seconds")
            check(wait_for(lambda: not still_alive(workers), 10), "no worker is left")
            check(not re.search("Traceback|ERROR|WARN", log_path.read_text()), "its log is clean")
        except BaseException:
            print(log_path.read_text())
            raise


def main() -> None:
    began = time.monotonic()
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        image = Path(scratch) / "image"
        stage = build(image)
        size = sum(path.lstat().st_size for path in stage.root.rglob("*"))
        print(f"The image adds {size / 1e6:.0f} MB to its base.")
        make_read_only(image, Path(stage.described["VOLUME"]))
        use_server(stage, Path(scratch) / "server.log")
    print(f"Replayed the image in {time.monotonic() - began:.0f} s.")


if __name__ == "__main__":
    main()
