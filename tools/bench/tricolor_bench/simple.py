"""Builds a program as a simple compiler would: with one barrier for each store of a word or more,
and each copy, unless it plainly goes to a local variable.

None of the pass's analysis has a say. This reads clang's optimised IR, opts the other stores out,
and has the pass put a counted barrier on all that remain.
"""
import re
from pathlib import Path

from .builder import DUKTAPE, OUTPUT, Builder, sources_of
from .catalog import MALLOC, TRICOLOR, Program

CLANG = MALLOC  # a peer that is compiled without the pass
WORD_BITS = 64
FLOAT_BITS = {"half": 16, "bfloat": 16, "float": 32}
NAME = r"%[-\w.$]+"
LOCAL = re.compile(rf"\s+({NAME}) = alloca ")
STEP = re.compile(rf"\s+({NAME}) = getelementptr .*?, ptr ({NAME})")
STORE = re.compile(r"\s+store (?:atomic )?(?:volatile )?(?:<(\d+) x )?(\w*).*, ptr (\S+?)[, ]")
COPY = re.compile(rf"\s+(?:tail )?call void @llvm\.mem\w+\.[\w.]+\(ptr [^,]*?({NAME}),")


def is_narrow(lanes: str, element: str) -> bool:
    is_integer = re.fullmatch(r"i\d+", element)
    bits = int(element[1:]) if is_integer else FLOAT_BITS.get(element, WORD_BITS)
    return int(lanes or 1) * bits < WORD_BITS


def local_addresses(lines: list[str]) -> set[str]:
    """The function's allocas, and what field and index steps make of them."""
    names = {match[1] for match in map(LOCAL.match, lines) if match}
    steps = [match for match in map(STEP.match, lines) if match]
    while more := {step[1] for step in steps if step[2] in names} - names:
        names |= more
    return names


def needs_no_barrier(line: str, local: set[str]) -> bool:
    if store := STORE.match(line):
        return is_narrow(store[1], store[2]) or store[3] in local
    return bool((copy := COPY.match(line)) and copy[1] in local)


def opt_out(module: str) -> str:
    result = []
    for function in re.split(r"^(?=define )", module, flags=re.MULTILINE):
        lines = function.splitlines()
        local = local_addresses(lines)
        result += [line + ", !tricolor.no_barrier !{}" * needs_no_barrier(line, local)
                   for line in lines]
    return "\n".join(result) + "\n"


def instrument(builder: Builder, source: Path) -> Path:
    headers = builder.driver.parent.parent / "include" / "tricolor"
    plain = builder.compile(source, CLANG, "-S", "-emit-llvm", "-DTRICOLOR_NO_PASS",
                            f"-I{headers}", f"-I{DUKTAPE}")
    marked = plain.with_suffix(".ll")
    builder.refresh(marked, [plain, Path(__file__)],
                    lambda: marked.write_text(opt_out(plain.read_text())))
    command = [*builder.opt, "-passes=tricolor<refs=plain;elide=off;count=on>", str(marked)]
    bitcode = builder.make(f"{source.stem}.bc", [*command, "-o", OUTPUT],
                           [marked, *builder.pass_files])
    return builder.compile(bitcode, CLANG, "-O0")


def build(builder: Builder, program: Program) -> Path:
    objects = [instrument(builder, source) for source in sources_of(program)]
    return builder.link(program.name, TRICOLOR, objects, "-lm")
