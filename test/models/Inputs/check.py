"""Builds a Spin verifier once, and runs cases that must be safe or must fail."""
import os
import pathlib
import re
import subprocess
import sys

import steps

HERE = pathlib.Path(__file__).resolve().parent
PROGRAM_AT = 32


class Model:
    def __init__(self, name, directory, liveness=False):
        source = HERE / f"{name}.pml"
        text = source.read_text()
        self.options = {option.lower(): int(index) for option, index in
                        re.findall(r"#define (\w+) input\[(\d+)\]", text)}
        self.kinds = {kind.lower(): int(number) for kind, number in
                      re.findall(r"#define STEP_(\w+) (\d+)", text)}
        self.directory, self.liveness, self.surprises = directory, liveness, 0
        os.makedirs(directory, exist_ok=True)
        subprocess.run(["spin", "-a", source], cwd=directory, check=True)
        search = ["-DNP"] if liveness else ["-DSAFETY"]
        subprocess.run(["gcc", "-O1", "-w", "-DNOREDUCE", *search, "pan.c", "-o", "pan"],
                       cwd=directory, check=True)

    def encode(self, options, programs):
        code = []
        for text in programs:
            options = {**options, "second_start": len(code) // 6}
            code += steps.assemble(text, self.kinds, len(code) // 6)
        header = [0] * PROGRAM_AT
        for name, value in options.items():
            header[self.options[name]] = int(value)
        return " ".join(map(str, header + code))

    def search(self, options, programs):
        """Returns whether the case fails, and how many states were visited."""
        output = subprocess.run(
            ["./pan", "-n", "-w20", "-m300000"] + ["-l"] * self.liveness, cwd=self.directory,
            env={"MODEL_CASE": self.encode(options, programs)}, stdout=subprocess.PIPE, text=True,
            check=True).stdout
        states = int(float(re.search(r"(\S+) states, stored", output)[1]))
        if "errors: 0" in output:
            assert not re.search("too small|not completed", output), output
            return False, states
        # A deadlock or a bad index would be a fault of the model, not of the protocol.
        assert re.search("assertion violated (?!- invalid)|non-progress cycle", output), output
        return True, states

    def expect(self, fails, name, options, *programs):
        if self.kinds:
            programs = (programs + ("",))[:2]
        failed, states = self.search(options, programs)
        surprise = failed != fails
        self.surprises += surprise
        print("UNEXPECTED " * surprise + ("fails" if failed else "safe "), f"{states:8}", name,
              flush=True)
        if surprise:
            print(options, *programs, sep="\n")

    def safe(self, name, options, *programs):
        self.expect(False, name, options, *programs)

    def fails(self, name, options, *programs):
        self.expect(True, name, options, *programs)

    def exit(self):
        sys.exit(self.surprises > 0)
