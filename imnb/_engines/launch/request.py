"""The keywords of `Engines`, checked before anything is started."""

import ipaddress
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from imnb._engines.launch.words import split_words
from imnb._runtime.ranges import Range
from imnb._settings import checks
from imnb._settings.options import ENGINE_COUNTS

LAUNCHERS = ("local", "mpiexec", "slurm", "pbs", "sge", "lsf", "htcondor")
ENGINES_GO_HERE = "{engines}"

_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)")
_NAME = re.compile(r"\w[\w.@:,/+=-]*")
LEAST_MEMORY = 100 * 10**6  # bytes, for one engine


@dataclass(frozen=True)
class Request:
    """`memory` is in mebibytes and `walltime` in whole minutes."""

    n: int
    launcher: str = "local"
    nodes: int | None = None
    cores: int | None = None
    memory: int | None = None
    walltime: int | None = None
    queue: str | None = None
    account: str | None = None
    qos: str | None = None
    options: tuple[str, ...] = ()
    setup: str | None = None
    template: str | None = None
    mpiexec: str | None = None
    address: str | None = None
    folder: Path | None = None

    @property
    def per_node(self) -> int:
        return math.ceil(self.n / (self.nodes or self.n))

    @property
    def slots(self) -> int:
        return self.n * (self.cores or 1)

    def given(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if getattr(self, name)]

    def refuse(self, names: Sequence[str], reason: str) -> None:
        if given := self.given(names):
            raise ValueError(f"{' and '.join(given)} cannot be used {reason}.")


def checked(keywords: Mapping[str, Any]) -> Request:
    given = {name: value for name, value in keywords.items() if value is not None or name == "n"}
    request = Request(**{name: _CHECKS[name](name, value) for name, value in given.items()})
    if request.nodes and request.n % request.nodes:
        raise ValueError(
            f"n must be a multiple of nodes: {request.n} engines do not fill {request.nodes} evenly."
        )
    return request


def seconds(name: str, value: Any) -> float:
    return RANGES["timeout"](name, value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{name} must be text, not {value!r}.")
    return value


def path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"{name} must be a path, not {value!r}.")
    return Path(value).expanduser().absolute()


def _name(name: str, value: Any) -> str:
    if not _NAME.fullmatch(text(name, value)):
        raise ValueError(f"{name} must be a name without spaces or quotes, not {value!r}.")
    return value


def _minutes_in(text: str) -> float | None:
    if not (clock := _CLOCK.fullmatch(text.strip())):
        return None
    days, hours, minutes, rest = (float(part or 0) for part in clock.groups())
    return (days * 24 + hours) * 60 + minutes + bool(rest)


def _minutes(name: str, value: Any) -> int:
    return math.ceil(RANGES[name](name, value))


def _mebibytes(name: str, value: Any) -> int:
    return math.ceil(RANGES[name](name, value) / 2**20)


def _words(name: str, value: Any) -> tuple[str, ...]:
    try:
        words = split_words(value) if isinstance(value, str) else value
    except ValueError as error:
        raise ValueError(f"{name} cannot be split into words: {error}.") from None
    if not isinstance(words, Sequence) or not all(isinstance(word, str) for word in words):
        raise ValueError(f'{name} must be text or a list of words, such as ["--exclusive"], not {value!r}.')
    return tuple(words)


def _command(name: str, value: Any) -> str:
    _words(name, text(name, value))
    return value


def _template(name: str, value: Any) -> str:
    if ENGINES_GO_HERE not in text(name, value):
        raise ValueError(
            f"{name} must be the text of a batch script, with {ENGINES_GO_HERE} where they start."
        )
    return value.lstrip()


def _address(name: str, value: Any) -> str:
    try:
        return str(ipaddress.IPv4Address(text(name, value)))
    except ValueError:
        raise ValueError(f"{name} must be one of this host's IPv4 addresses, not {value!r}.") from None


RANGES = {
    **dict.fromkeys(("n", "nodes", "cores"), ENGINE_COUNTS),
    "memory": replace(checks.byte_count(LEAST_MEMORY, "An engine cannot start in less."), high=10**18),
    "walltime": Range(0, open_low=True, read=_minutes_in, other_forms=' in minutes, or a time as "HH:MM:SS"'),
    "timeout": Range(0, math.inf, open_low=True),
}
_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **RANGES,
    **dict.fromkeys(("queue", "account", "qos"), _name),
    "launcher": checks.one_of(LAUNCHERS),
    "memory": _mebibytes,
    "walltime": _minutes,
    "options": _words,
    "setup": text,
    "template": _template,
    "mpiexec": _command,
    "address": _address,
    "folder": path,
}
