"""Translates a function of scenarios.c, as the pass left it in LLVM IR, into steps for the model.

Loads, stores, fences, slow paths, holds and branches keep their order. A branch that depends on
neither the phase, a card nor a reference may go either way. An instruction with an effect that is
not known here is an error, so that the pass cannot change unseen.
"""
import pathlib
import re
import typing

ABI = (pathlib.Path(__file__).resolve().parents[3] / "runtime/abi.h").read_text()
MARKING_FLAG = str(int(re.search(r"TRI_MARKING_FLAG (0x\w+)u", ABI)[1], 16))
WINDOW = int(re.search(r"TRI_WINDOW = (\d+)", ABI)[1])
SEAL_OFFSET = 16
CASTS = {"ptrtoint", "inttoptr", "trunc", "zext", "freeze", "and", "or", "add"}
PURE = {"shl", "sub", "mul", "select", "xor", "sext"}


class Value(typing.NamedTuple):
    kind: str  # address, card, test, stack, true or number
    register: str = "null"
    offset: typing.Optional[int] = 0  # in bytes; None for a variable index; for a test, its sense


NUMBER, NULL = Value("number"), Value("address")


class Function:
    def __init__(self, body, foreign):
        self.foreign = foreign
        self.values, self.steps, self.labels = {"null": NULL}, [], 0
        self.is_large = False
        self.emit("safepoint" * foreign)
        for label, lines in reverse_postorder(body):
            self.emit(f"block{label}:")
            for line in lines:
                self.translate(line)
        self.emit("done:")
        self.text = re.sub(r"unless null (\w+);(?=\1:)", "", ";".join(self.steps))

    def emit(self, *words):
        self.steps.append(" ".join(map(str, words)))

    def at_slot(self, address, step):
        """Emits `step` for the slot at `address`, or for either slot if that is not known."""
        if address.offset is not None:
            self.is_large |= address.offset >= WINDOW
            return self.emit(step.format(address.register, int(address.offset > 0)))
        self.is_large = True
        self.labels += 1
        first, second = (step.format(address.register, slot) for slot in (0, 1))
        self.emit(f"maybe far{self.labels};{first};unless null on{self.labels};far{self.labels}:;"
                  f"{second};on{self.labels}:")

    def define(self, name, kind="address", offset=0):
        self.values[name] = Value(kind, "r" + name[1:], offset)
        return self.values[name].register

    def translate(self, line):
        name, opcode, rest = re.match(r"(?:(%\S+) = )?(?:tail )?(\w+) ?(.*)", line).groups()
        rest = re.sub(r", (!|align ).*", "", rest)
        operands = [self.values.get(word, NUMBER) for word in re.findall(r"%[\w.]+|null", rest)]
        if opcode in CASTS:
            self.values[name] = next((x for x in operands if x != NUMBER), NUMBER)
        elif opcode not in PURE:
            getattr(self, "on_" + opcode)(name, rest, operands)

    def on_alloca(self, name, rest, operands):
        self.values[name] = Value("stack")

    def on_phi(self, name, rest, operands):
        known = {value for value in operands if value != NUMBER}
        assert len(known) <= 1, rest
        self.values[name] = known.pop() if known else NUMBER

    def on_lshr(self, name, rest, operands):
        if operands[0].kind == "address":
            self.values[name] = operands[0]._replace(kind="card")

    def on_getelementptr(self, name, rest, operands):
        base = operands[0]
        if base.kind != "card":
            constant = re.search(r"\bi8, .* i64 (\d+)$", rest)
            known = constant and base.offset is not None
            base = base._replace(offset=base.offset + int(constant[1]) if known else None)
        self.values[name] = base

    def on_icmp(self, name, rest, operands):
        tested = operands[0]
        if tested.kind == "test":
            is_true_if_set = bool(re.search(r"\bne\b", rest)) == rest.endswith(" 0")
            self.values[name] = tested._replace(offset=is_true_if_set)
        elif re.fullmatch(f"(samesign )?ugt i64 .*, {WINDOW}", rest):
            self.values[name] = Value("true")  # the model's range is longer than a window

    def on_load(self, name, rest, operands):
        if cell := re.search("@([AB])$", rest):
            self.emit("set", self.define(name), "null", cell[1])
        elif MARKING_FLAG in rest:
            self.emit("read_phase", self.define(name, "test"))
        elif not rest.endswith("@unknown"):
            step, kind = {"card": ("read_card", "test"),
                          "address": ("load", "address")}[operands[0].kind]
            self.at_slot(operands[0], f"{step} {self.define(name, kind)} {{}} {{}}")

    def on_store(self, name, rest, operands):
        if rest.endswith("@GLOBAL"):
            self.emit("store null GLOBAL", operands[0].register)
        elif operands[-1].kind == "card":
            self.at_slot(operands[-1], "card {} {}")
        elif operands[-1].kind == "stack":
            if len(operands) == 1 and operands[0].offset == SEAL_OFFSET:
                self.emit("close")
        else:
            assert operands[-1].kind == "address", rest
            self.at_slot(operands[-1], "store {} {} " + operands[0].register)

    def on_fence(self, name, rest, operands):
        if "singlethread" not in rest:
            self.emit("fence" if "seq_cst" in rest else "fence_stores")

    def on_call(self, name, rest, operands):
        callee = re.search(r'@([\w.]+)\(|asm (sideeffect )?""', rest)
        function = (callee[1] or "hold" * bool(callee[2]) or "opaque").removesuffix(".thunk")
        if function == "opaque":
            self.at_slot(operands[0], f"set {self.define(name)} {{}} {{}}")
        elif function == "hold":
            self.emit("hold", operands[0].register)
        elif function == "elsewhere":
            self.emit("safepoint")
        elif function in ("tri_alloc", "tri_inner_tri_alloc"):
            self.emit("safepoint;" * self.foreign + "new", self.define(name))
        elif function == "tri_rt_shade":
            self.emit("shade", operands[0].register)
        elif function == "tri_rt_regray":
            self.at_slot(operands[0], "regray {} {}")
            if "i64 16)" in rest:
                self.emit("regray", operands[0].register, 1)
        elif function in ("tri_rt_open_range", "tri_rt_dirty_range", "tricolor.dirty_range"):
            start = next(value.register for value in operands if value.kind == "address")
            self.emit(f"open {start};" * ("open" in function) + f"card {start} 0;card {start} 1")
        elif function == "llvm.aarch64.dmb":
            self.emit({"10": "fence_stores", "11": "fence"}[re.search(r"i32 (\d+)", rest)[1]])
        else:
            assert function.startswith(("llvm.lifetime.", "llvm.smax.")), rest

    def on_br(self, name, rest, operands):
        targets = ["block" + label for label in re.findall(r"label %([\w.]+)", rest)]
        # A loop runs once, and may write either slot. More trips only multiply the states.
        *taken, other = [target for target in targets if target + ":" not in self.steps]
        if taken and operands[0].kind == "test":
            if not operands[0].offset:
                taken, other = [other], taken[0]
            self.emit("unless", operands[0].register, other)
            other = taken[0]
        elif taken and operands[0].kind == "true":
            other = taken[0]
        elif taken:
            self.emit("maybe", taken[0])
        self.emit("unless null", other)

    def on_ret(self, name, rest, operands):
        self.emit("unless null done")


def reverse_postorder(body):
    """Definitions then come before their uses."""
    blocks, order = {}, []
    for text in ("entry:\n" + body).split("\n\n"):
        label, *lines = [line.strip() for line in text.splitlines()]
        blocks[label.split(":")[0]] = lines

    def visit(label):
        if label in blocks:
            lines = blocks.pop(label)
            for successor in re.findall(r"label %([\w.]+)", lines[-1]):
                visit(successor)
            order.insert(0, (label, lines))

    visit("entry")
    return order


def functions(module, foreign):
    return {name: Function(body, foreign) for name, body in
            re.findall(r"^define dso_local void @(\w+)\(\).*?\{\n(.*?)\n\}", module, re.S | re.M)}
