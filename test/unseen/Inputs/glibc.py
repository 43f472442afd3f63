"""usage: glibc.py CLANG TABLE-SOURCE [NAME...]

Checks the functions that the pass takes to be harmless, and any more names, against glibc's
headers: each is declared there, and cannot store a pointer through an argument."""

import json
import re
import subprocess
import sys

HEADERS = """assert ctype dirent dlfcn errno fcntl locale math pthread semaphore setjmp signal stdio
stdlib string strings threads time unistd wchar arpa/inet sys/mman sys/resource sys/socket sys/stat
sys/time""".split()
# What these point at is glibc's own, or holds pointers only to other locks and to the stack.
OPAQUE = re.compile(r"FILE|DIR|__va_list_tag|pthread_(mutex|cond|rwlock)_t|\b(mtx|cnd)_t")
# These take a void pointer, and write nothing there or only one byte value.
UNTYPED = set("free realloc munmap mprotect madvise dlsym dlclose memset bzero explicit_bzero "
              "inet_pton gettimeofday".split())

clang, table = sys.argv[1:3]
with open(table) as source:
    lists = source.read().split("clang-format off")[1].split("clang-format on")[0]
names = " ".join(re.findall(r'"(.*)"', lists)).split() + sys.argv[3:]
tree = json.loads(subprocess.run(
    [clang, "-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-fsyntax-only", "-Xclang",
     "-ast-dump=json", "-x", "c", "-"], input="".join(f"#include <{h}.h>\n" for h in HEADERS),
    check=True, capture_output=True, text=True).stdout)["inner"]


def parts(node, kind):
    return [part for part in node.get("inner", []) if part["kind"] == kind]


def ids(node):
    return [node.get("id"), node.get("decl", {}).get("id"),
            *(found for part in node.get("inner", []) for found in ids(part))]


records = {node["id"]: node for node in tree if node["kind"] == "RecordDecl" and "inner" in node}
types = {"struct " + node.get("name", ""): node for node in records.values()}
for node in (node for node in tree if node["kind"] == "TypedefDecl"):
    types[node["name"]] = next((records[key] for key in ids(node) if key in records), node)


def holds_pointer(spelling):
    node = types.get(re.sub(r"\[\d*\]|volatile", "", spelling).strip())
    if "*" in spelling or node is None:
        return "*" in spelling
    if node["kind"] == "TypedefDecl":
        return holds_pointer(node["type"]["qualType"])
    return any(holds_pointer(field["type"]["qualType"])
               for record in [node, *parts(node, "RecordDecl")]
               for field in parts(record, "FieldDecl"))


def can_take_pointer(name, parameter):
    target, star, _ = parameter["type"]["qualType"].rpartition("*")
    target = target.strip()
    if not star or OPAQUE.search(target) or re.search(r"^const [^*]*$|\*const$", target):
        return False
    return name not in UNTYPED if target == "void" else holds_pointer(target)


functions = {node["name"]: node for node in tree if node["kind"] == "FunctionDecl"}
labels = {node.get("mangledName") for node in functions.values()}
faults = [f"{name} is not declared" for name in names if name not in {*functions, *labels}]
faults += [f"{name} can store a pointer through a {parameter['type']['qualType']}"
           for name in names for parameter in parts(functions.get(name, {}), "ParmVarDecl")
           if can_take_pointer(name, parameter)]
sys.exit("\n".join(faults) or None)
