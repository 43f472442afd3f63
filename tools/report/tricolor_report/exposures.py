"""The calls that handed most memory to code that the pass never saw."""
import os
from dataclasses import dataclass
from pathlib import Path

from .binaries import caller
from .sources import Sources
from .stats import Exposure, Stats
from .text import counted, size


@dataclass(frozen=True)
class ExposingCall:
    exposure: Exposure
    place: str
    code: str  # empty if the source line is unknown

    @property
    def callee(self) -> str:
        return self.exposure.callee or "an unnamed function"

    @property
    def amount(self) -> str:
        return f"{size(self.exposure.bytes)} in {counted(self.exposure.objects, 'object')}"


def _locate(exposure: Exposure, sources: Sources) -> ExposingCall:
    function, at = caller(exposure.module, exposure.offset)
    inside = f" in {function}" if function else ""
    if not at.line:
        address = f"{os.path.basename(exposure.module)}+{exposure.offset:#x}"
        return ExposingCall(exposure, address + inside, "")
    source = sources.find(at.file, Path(exposure.module))
    return ExposingCall(exposure, f"{source.name}:{at.line}{inside}", source.line(at.line).strip())


def exposing_calls(stats: Stats, sources: Sources, limit: int) -> list[ExposingCall]:
    largest = sorted(stats.exposures, key=lambda each: (-each.bytes, -each.objects))[:limit]
    return [_locate(exposure, sources) for exposure in largest]
