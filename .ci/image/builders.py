"""Docker, Podman and Buildah behind one interface.

A container shares this machine's network, so that a server in it can be held to loopback.
"""

import json
import shutil
import subprocess
import uuid
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.servers import started

NAMES = ("docker", "podman", "buildah")


class Builder:
    """Docker or Podman. Their containers get the restrictions of compose.yaml."""

    def __init__(self, *program):
        self.name = program[0]
        self._program = program

    def output(self, *words):
        done = subprocess.run([*self._program, *words], capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(f"{self.name} {words[0]} failed:\n{done.stdout}{done.stderr}")
        return done.stdout.strip()

    def succeeds(self, *words):
        return subprocess.run([*self._program, *words], capture_output=True).returncode == 0

    def works(self):
        return bool(shutil.which(self.name)) and self.succeeds("info")

    def has(self, image):
        return self.succeeds("inspect", "--type", "image", image)

    def build(self, image, dockerfile, context, arguments):
        flags = [f"--build-arg={name}={value}" for name, value in arguments.items()]
        # Only Docker's own format has a place for the health check.
        flags += ["--format=docker"] * (self.name != "docker")
        self.output("build", "--network=host", *flags, "-f", dockerfile, "-t", image, context)

    def import_root(self, folder, image):
        with subprocess.Popen(["tar", "-C", folder, "-c", "."], stdout=subprocess.PIPE) as tar:
            subprocess.run([*self._program, "import", "-", image], stdin=tar.stdout, check=True)

    def settings(self, image):
        """The image's user, command, variables and so on, under Docker's names."""
        [details] = json.loads(self.output("inspect", "--type", "image", image))
        return {"Healthcheck": details.get("Healthcheck"), **details["Config"]}

    @contextmanager
    def volume(self):
        name = self.output("volume", "create")
        try:
            yield name
        finally:
            self.output("volume", "rm", name)

    @contextmanager
    def container(self, image, volume, env):
        name = f"wbrm-check-{uuid.uuid4().hex[:8]}"
        flags = ["--read-only", "--cap-drop=ALL", "--security-opt=no-new-privileges", "--rm"]
        flags += ["--network=host", f"--volume={volume}:/data", *_variables(env)]
        try:
            yield Container(
                run=[*self._program, "run", *flags, image],
                serve=[*self._program, "run", *flags, "--init", f"--name={name}", image],
                terminate=lambda _: self.output("kill", "--signal=TERM", name),
            )
        finally:
            self.succeeds("rm", "--force", name)


class Buildah(Builder):
    """Needs no engine. It runs an image in a chroot, which only file permissions protect."""

    def __init__(self, folder):
        self._folder = folder
        storage = f"--root={folder / 'storage'}", f"--runroot={folder / 'run'}"
        super().__init__("buildah", "--storage-driver=vfs", *storage)

    def build(self, image, dockerfile, context, arguments):
        flags = [f"--build-arg={name}={value}" for name, value in arguments.items()]
        flags += ["--isolation=chroot", "--format=docker"]
        self.output("build", *flags, "-f", dockerfile, "-t", image, context)
        self.output("rmi", "--prune")  # vfs keeps a full copy of each image that was replaced

    def import_root(self, folder, image):
        empty = self.output("from", "scratch")
        self.output("add", empty, folder, "/")
        self.output("config", "--env=PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", empty)
        self.output("commit", "--rm", "--format=docker", empty, image)

    def settings(self, image):
        return json.loads(self.output("inspect", "--type", "image", image))["Docker"]["config"]

    @contextmanager
    def volume(self):
        folder = self._folder / f"volume-{uuid.uuid4().hex[:8]}"
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder)

    @contextmanager
    def container(self, image, volume, env):
        settings = self.settings(image)
        shutil.chown(volume, *map(int, settings["User"].split(":")))  # as an engine does
        name = self.output("from", "--pull-never", image)
        self.output("config", "--volume=/data-", name)  # or an empty one would cover ours
        flags = ["--isolation=chroot", f"--volume={volume}:/data", *_variables(env)]
        run = [*self._program, "run", *flags, name, "--"]
        try:
            yield Container(run, [*run, *settings["Cmd"]], _terminate_python)
        finally:
            self.output("rm", name)


class Container:
    """`run` is the start of a command line, and `serve` runs the image's own command."""

    def __init__(self, run, serve, terminate):
        self._run, self._serve = run, serve
        #: Sends SIGTERM to the server inside the process that `serving` gave.
        self.terminate = terminate

    def run(self, *command):
        return subprocess.run([*self._run, *command], capture_output=True, text=True)

    @contextmanager
    def serving(self, log_path: Path):
        with (
            log_path.open("wb") as log,
            started(self._serve, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process,
        ):
            try:
                yield process
            finally:
                if process.poll() is None:
                    self.terminate(process)
                    process.wait(20)


def choose_builder(names, folder):
    for name in names:
        builder = Buildah(folder) if name == "buildah" else Builder(name)
        if builder.works():
            return builder
    raise SystemExit(f"Found no working {' or '.join(names)}. Install one, or start its engine.")


def _variables(env):
    return [f"--env={name}={value}" for name, value in env.items()]


def _terminate_python(buildah):
    """Buildah stands between us and the server with several processes of its own."""
    inside = psutil.Process(buildah.pid).children(recursive=True)
    next(each for each in inside if "python" in each.cmdline()[0]).terminate()
