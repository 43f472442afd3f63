"""Puts llvm-stress's and csmith's output through the pass: it must give valid IR, and not crash.

usage: foreign_ir.py llvm-stress|csmith FIRST_SEED COUNT DIRECTORY OPT_COMMAND...

The LLVM tools are taken from PATH. An input that fails stays in the directory.
"""
import pathlib
import re
import shlex
import subprocess
import sys

CONTRACT = ("collector=foreign;new-objects=white;safepoints=calls;root-scan=both;"
            "allocators=tri_alloc")
OPTIONS = {
    "plain": ["", "elide=off", "check=on;count=on", "cleaning=concurrent;conditional=on",
              "barrier=dijkstra", "barrier=steele", "barrier=yuasa", "barrier=hybrid;check=on",
              CONTRACT + ";card-table=cards;card-count=4096", "collector=foreign;dirty-function=f"],
    "typed": ["", "moving=on", "moving=on;roots=precise;check=on", "barrier=rc", "barrier=hybrid"],
}
TRIPLES = ["x86_64-linux-gnu", "aarch64-linux-gnu", "armv7-linux-gnueabihf", "riscv64-linux-gnu"]


def output(directory, *command, text=None):
    return subprocess.run(command, input=text, cwd=directory, check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def stress_inputs(seed, directory):
    """llvm-stress stores only to its arguments and its stack. Half of that becomes heap objects."""
    text = output(directory, "llvm-stress", f"-seed={seed}", f"-size={100 + seed % 5 * 100}")
    allocate, declare = "= call ptr @tri_alloc(i64 256)", "declare ptr @tri_alloc(i64)\n"
    yield "plain", re.sub(r"(%A\d*[13579] )= alloca .*", rf"\1{allocate}", text) + declare
    on_heap = re.sub(r"= alloca .*", allocate, text) + declare
    yield "typed", re.sub(r"\bptr\b", "ptr addrspace(1)", on_heap)


def csmith_inputs(seed, directory):
    source = output(directory, "csmith", "--seed", str(seed), "--max-funcs", "5")
    yield "plain", output(directory, "clang", f"-O{seed % 4}", "-w", "-I/usr/include/csmith", "-S",
                          "-emit-llvm", "-xc", "-", "-o", "-", text=source)


def main():
    tool, first, count, directory, *opt = sys.argv[1:]
    directory, runs, failures = pathlib.Path(directory), 0, 0
    directory.mkdir(parents=True, exist_ok=True)
    for seed in range(int(first), int(first) + int(count)):
        for refs, text in (csmith_inputs if tool == "csmith" else stress_inputs)(seed, directory):
            path, before = directory / f"{seed}-{refs}.ll", failures
            path.write_text(text)
            target = [] if tool == "csmith" else [f"-mtriple={TRIPLES[seed % len(TRIPLES)]}"]
            for options in OPTIONS[refs]:
                if "armv7" in str(target) and "collector=foreign" not in options:
                    continue  # libtricolor needs 64-bit pointers
                if "riscv" in str(target) and "roots=precise" in options:
                    continue
                passes = f"-passes=tricolor<refs={refs};{options}>,verify".replace(";>", ">")
                command = [*opt, *target, passes, "-disable-output", str(path)]
                done = subprocess.run(command, capture_output=True, text=True, timeout=120)
                runs += 1
                if done.returncode:
                    failures += 1
                    print(shlex.join(command), done.stderr[:400], sep="\n", flush=True)
            if failures == before:
                path.unlink()
    print(f"{tool}: {runs} runs, {failures} failed")
    sys.exit(failures > 0)


main()
