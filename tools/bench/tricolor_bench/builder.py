"""Builds each program for each peer, and again only when a command or an input has changed."""
import hashlib
import os
import shlex
import shutil
import subprocess
import threading
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Sequence

from .catalog import BENCH, BenchError, Family, Peer, Program

DUKTAPE = Path("/usr/share/duktape")


def execute(command: Sequence[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode:
        raise BenchError(f"this command failed: {shlex.join(command)}\n{done.stderr}")
    return done.stdout.strip()


class Builder:
    """Several threads may use one."""

    def __init__(self, driver: Path, cache: Path) -> None:
        self.driver = driver
        self.cache = cache
        self.locks: defaultdict[Path, threading.Lock] = defaultdict(threading.Lock)
        self.headers = sorted(BENCH.rglob("*.h"))
        cache.mkdir(parents=True, exist_ok=True)

    @cached_property
    def clang(self) -> str:
        """The peers get the compiler that Tricolor itself uses."""
        if self.driver.exists():
            return str(self.ask_driver("clang"))
        return shutil.which("clang-19") or "clang"

    @cached_property
    def pass_files(self) -> list[Path]:
        headers = (self.driver.parent.parent / "include" / "tricolor").rglob("*.h")
        return [self.driver, self.ask_driver("plugin"), *headers]

    def ask_driver(self, what: str) -> Path:
        if not self.driver.exists():
            raise BenchError(f"{self.driver} does not exist: build Tricolor, or give --prefix")
        return Path(execute([str(self.driver), f"--tri-print={what}"]))

    def make(self, name: str, command: list[str], inputs: list[Path], *last: str) -> Path:
        digest = hashlib.sha256(repr((command, last)).encode()).hexdigest()[:10]
        target = self.cache / f"{digest}-{name}"
        with self.locks[target]:
            try:
                newest = max(path.stat().st_mtime for path in inputs)
            except OSError as error:
                raise BenchError(f"{error.filename}: {error.strerror}") from error
            if not target.exists() or target.stat().st_mtime < newest:
                partial = target.with_name(f"{target.name}.partial")
                execute([*command, "-o", str(partial), *last])
                os.replace(partial, target)
        return target

    def compiler(self, peer: Peer) -> list[str]:
        return [str(self.driver) if peer.family is Family.TRICOLOR else self.clang,
                "-O2", "-pthread", *peer.flags]

    def compile(self, source: Path, peer: Peer, *includes: Path) -> Path:
        inputs = [source, *(self.headers if BENCH in source.parents else [])]
        if peer.family is Family.TRICOLOR:
            inputs += self.pass_files
        command = [*self.compiler(peer), *(f"-I{path}" for path in includes), "-c", str(source)]
        return self.make(f"{source.stem}.o", command, inputs)

    def build(self, program: Program, peer: Peer) -> Path:
        if peer.family is Family.GO:
            source = BENCH / "peers" / f"{program.name}.go"
            command = ["env", f"GOCACHE={self.cache / 'go'}", "go", "build"]
            return self.make(program.name, command, [source], str(source))
        includes = [BENCH / "peers" / "malloc"] if peer.family is Family.MALLOC else []
        objects = []
        if program.name == "duktape":
            objects.append(self.compile(DUKTAPE / "duktape.c", peer))
            includes.append(DUKTAPE)
        objects.append(self.compile(BENCH / "programs" / f"{program.name}.c", peer, *includes))
        if peer.family is Family.BOEHM:
            objects.append(self.compile(BENCH / "peers" / "boehm_pauses.c", peer))
        runtime = [self.ask_driver("runtime")] if peer.family is Family.TRICOLOR else []
        libraries = [*peer.libraries, *(["-lm"] if program.name == "duktape" else [])]
        command = [*self.compiler(peer), *map(str, objects), *libraries]
        return self.make(program.name, command, objects + runtime)

    def measurer(self) -> Path:
        source = BENCH / "measure.c"
        return self.make("measure", [self.clang, "-O2", str(source)], [source, *self.headers])
