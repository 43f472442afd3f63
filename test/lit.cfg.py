"""Configures lit. Run it through the build tree's script: build/lit [-Dtarget=aarch64] TEST..."""

import os
import platform
import shlex
import sys

import lit.formats

config = globals()["config"]
lit_config = globals()["lit_config"]

if "build" not in lit_config.params:
    lit_config.fatal("run the tests with the `lit` script that CMake writes into the build tree")
build = lit_config.params["build"]
llvm = lit_config.params["llvm"]
target = lit_config.params.get("target", "native")
if target not in ("native", "aarch64"):
    lit_config.fatal(f"unknown target '{target}': choose native or aarch64")
native = target == "native"

config.name = "tricolor" if native else f"tricolor-{target}"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".c", ".ll", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = os.path.dirname(os.path.abspath(__file__))
config.test_exec_root = os.path.join(build, "test", target)
config.environment["PATH"] = os.pathsep.join([llvm, os.environ["PATH"]])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"

# A collector's bugs are often hangs.
if lit_config.maxIndividualTestTimeIsSupported[0] and not lit_config.maxIndividualTestTime:
    lit_config.maxIndividualTestTime = 300

config.available_features.add(platform.machine() if native else target)
config.available_features.add("llvm-" + lit_config.params["llvm_version"])
if native:
    config.available_features.add("native")
if os.path.exists("/etc/debian_version"):
    config.available_features.add("debian")


def path(*parts):
    return shlex.quote(os.path.join(*parts))


plugin = path(build, "lib/tricolor/tricolor-plugin.so")
target_flag = "" if native else " --target=aarch64-linux-gnu"
config.substitutions += [
    ("%tricc", path(build, "bin/tricolor-cc") + target_flag),
    ("%clang", path(llvm, "clang") + target_flag),
    ("%opt", path(llvm, "opt") + " -load-pass-plugin=" + plugin),
    ("%plugin", plugin),
    ("%llc", path(llvm, "llc")),
    ("%llvm_config", path(llvm, "llvm-config")),
    ("%report", path(sys.executable) + " " + path(build, "bin/tricolor-report")),
    ("%python", path(sys.executable)),
    ("%src", path(os.path.dirname(config.test_source_root))),
    ("%prefix", path(build)),
    ("%cmake", "cmake"),
    ("%run", "" if native else "qemu-aarch64 -L /usr/aarch64-linux-gnu"),
]
