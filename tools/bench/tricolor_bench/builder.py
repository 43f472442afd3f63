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
from typing import Callable, Sequence

from .catalog import BENCH, BenchError, Family, Peer, Program

DUKTAPE = Path("/usr/share/duktape")
OUTPUT = "{output}"


def execute(command: Sequence[str]) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode:
        raise BenchError(f"this command failed: {shlex.join(command)}\n{done.stderr}")
    return done.stdout.strip()


def sources_of(program: Program) -> list[Path]:
    return [DUKTAPE / "duktape.c"] * (program.name == "duktape") + [program.source]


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

    @cached_property
    def opt(self) -> list[str]:
        return [str(Path(self.clang).resolve().with_name("opt")),
                f"-load-pass-plugin={self.ask_driver('plugin')}"]

    def ask_driver(self, what: str) -> Path:
        if not self.driver.exists():
            raise BenchError(f"{self.driver} does not exist: build Tricolor, or give --prefix")
        return Path(execute([str(self.driver), f"--tri-print={what}"]))

    def refresh(self, target: Path, inputs: list[Path], recipe: Callable[[], object]) -> Path:
        with self.locks[target]:
            try:
                newest = max(path.stat().st_mtime for path in inputs)
            except OSError as error:
                raise BenchError(f"{error.filename}: {error.strerror}") from error
            if not target.exists() or target.stat().st_mtime < newest:
                recipe()
        return target

    def make(self, name: str, command: list[str], inputs: list[Path]) -> Path:
        """In `command`, OUTPUT stands for the file to write."""
        digest = hashlib.sha256(repr(command).encode()).hexdigest()[:10]
        target = self.cache / f"{digest}-{name}"
        partial = target.with_name(f"{target.name}.partial")

        def recipe() -> None:
            execute([word.replace(OUTPUT, str(partial)) for word in command])
            os.replace(partial, target)

        return self.refresh(target, inputs, recipe)

    def compiler(self, peer: Peer) -> list[str]:
        return [str(self.driver) if peer.family is Family.TRICOLOR else self.clang,
                "-O2", "-pthread", *peer.flags]

    def toolchain(self, peer: Peer) -> list[Path]:
        return self.pass_files if peer.family is Family.TRICOLOR else []

    def runtime(self, peer: Peer) -> list[Path]:
        return [self.ask_driver("runtime")] if peer.family is Family.TRICOLOR else []

    def compile(self, source: Path, peer: Peer, *flags: str) -> Path:
        inputs = [source, *(self.headers if BENCH in source.parents else []), *self.toolchain(peer)]
        command = [*self.compiler(peer), *flags, "-c", str(source), "-o", OUTPUT]
        return self.make(f"{source.stem}.o", command, inputs)

    def link(self, name: str, peer: Peer, objects: list[Path], *flags: str) -> Path:
        objects = objects + self.pause_timer(peer)
        command = [*self.compiler(peer), *map(str, objects), *flags, *peer.libraries, "-o", OUTPUT]
        return self.make(name, command, objects + self.runtime(peer))

    def pause_timer(self, peer: Peer) -> list[Path]:
        if peer.family is not Family.BOEHM:
            return []
        return [self.compile(BENCH / "peers" / "boehm_pauses.c", peer)]

    def build(self, program: Program, peer: Peer, size: int) -> Path:
        if peer.family is Family.GO:
            return self.build_go(program)
        if program.source.suffix == ".nim":
            return self.build_nim(program, peer)
        if program.source.suffix == ".cr":
            return self.build_crystal(program, peer)
        flags = [f"-D{define.format(size=size)}" for define in program.defines]
        flags += [f"-I{BENCH / 'peers' / 'malloc'}"] * (peer.family is Family.MALLOC)
        objects = [self.compile(source, peer, *flags, f"-I{DUKTAPE}")
                   for source in sources_of(program)]
        if program.prebuilt:
            objects.append(self.compile_unseen(BENCH / program.prebuilt))
        libraries = ["-lm"] * (program.name == "duktape")
        libraries += ["-lstdc++", "-lgctba"] * (program.source.suffix == ".cpp")
        return self.link(program.name, peer, objects, *libraries)

    def compile_unseen(self, source: Path) -> Path:
        return self.make(f"{source.stem}.o", ["gcc", "-O2", "-c", str(source), "-o", OUTPUT],
                         [source, *self.headers])

    def build_go(self, program: Program) -> Path:
        sources = [BENCH / "peers" / f"{program.name}.go"]
        if "plantForest" in sources[0].read_text():
            sources.append(BENCH / "peers" / "forest.go")
        command = ["env", f"GOCACHE={self.cache / 'go'}", "go", "build", "-o", OUTPUT]
        return self.make(program.name, [*command, *map(str, sources)], sources)

    def build_nim(self, program: Program, peer: Peer) -> Path:
        """The recipe in docs/nim.md. Boehm gets LTO too."""
        compiler, *_ = self.compiler(peer)
        timer = self.pause_timer(peer)
        for_linker = shlex.join(["-flto", "-fuse-ld=lld", *map(str, timer), *peer.libraries])
        command = ["nim", "c", "--hints:off", "-d:release", "--gc:boehm", "--dynlibOverride:gc",
                   "--cc:clang", f"--clang.exe:{compiler}", f"--clang.linkerexe:{compiler}",
                   f"--passC:{shlex.join(['-flto', *peer.flags])}", f"--passL:{for_linker}",
                   "--forceBuild", f"--nimcache:{OUTPUT}.cache", f"-o:{OUTPUT}",
                   str(program.source)]
        return self.make(program.name, command,
                         [program.source, *timer, *self.toolchain(peer), *self.runtime(peer)])

    def build_crystal(self, program: Program, peer: Peer) -> Path:
        """Both peers compile the same bitcode with the same LLVM."""
        command = ["env", "-C", str(self.cache), f"CRYSTAL_CACHE_DIR={self.cache / 'crystal'}",
                   "crystal", "build", "--single-module", "--emit", "llvm-bc",
                   str(program.source)]
        bitcode = self.refresh(self.cache / f"{program.source.stem}.bc", [program.source],
                               lambda: execute(command))
        return self.link(program.name, peer, [self.compile(bitcode, peer)],
                         "-lm", "-levent", "-lpcre")

    def measurer(self) -> Path:
        source = BENCH / "measure.c"
        return self.make("measure", [self.clang, "-O2", str(source), "-o", OUTPUT],
                         [source, *self.headers])
