"""usage: exports.py RUNTIME-FOLDER SYMBOL-FILE

Compares the symbols in the file, one a line, with those that the headers name."""

import pathlib
import re
import sys

runtime = pathlib.Path(sys.argv[1])
abi = (runtime / "abi.h").read_text()
for_cxx = ("gc_cpp.h", "gc_allocator.h")  # all inline
public = "".join(header.read_text() for header in (runtime / "include").rglob("*.h")
                 if header.name not in for_cxx)

wrappers = {("tri_inner_" if name.startswith(("tri_", "GC_")) else "tri_wrap_") + name
            for name in re.findall(r"\bX\((\w+)\)", abi)}
declared = r"^(?!typedef|static)\w[^#(\n]*?(?:\(\w+\)[^(\n]*?)?\b((?:tri|GC)_\w+)[(\[;]"
required = wrappers | set(re.findall(declared, abi + public, re.MULTILINE))
required -= {"tri_ref", "tri_new_from_witness", "GC_ms_entry"}
allowed = wrappers | set(re.findall(r"\b(?:tri|GC)_\w+", abi + public))

exported = set(pathlib.Path(sys.argv[2]).read_text().split())
if exported - allowed or required - exported:
    sys.exit(f"unintended: {sorted(exported - allowed)}\nmissing: {sorted(required - exported)}")
