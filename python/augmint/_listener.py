"""A run's options, and who hears of its progress: `logging`, the user's callback, and streams."""

import atexit
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TextIO, TypedDict
from weakref import WeakSet

from . import _core
from ._arrays import Numbers
from ._catalog import Catalog, Values

_LOGGER = logging.getLogger("augmint")
_LOGGER.addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class Progress:
    """Where a run stands at a new best point or bound."""

    time: float
    objective: float | None
    bound: float | None
    gap: float | None
    source: str | None
    """What found the point. `None` if only the bound is new."""
    x: Numbers | None = field(repr=False)
    """The new point, with one value for each variable."""
    _variables: Catalog = field(repr=False)

    @property
    def values(self) -> Values | None:
        """The new point, by variable."""
        return None if self.x is None else Values(self._variables, self.x)

    def __str__(self) -> str:
        objective, bound = ("-" if value is None else f"{value:.9g}" for value in (self.objective, self.bound))
        gap = "-" if self.gap is None else f"{self.gap:.2%}"
        return f"{self.time:7.2f}s  objective {objective:<15} bound {bound:<15} gap {gap:<8} {self.source or ''}"


class Options(TypedDict, total=False):
    """The keywords that every run takes. Times are in seconds."""

    time_limit: float | None
    stall_limit: float | None
    gap: float | None
    target: float | None
    call_limit: int | None
    threads: int | None
    seed: int | None
    method: str | None
    without: Sequence[str]
    callback: Callable[[Progress], object] | None
    """Gets each new best point and bound, on the caller's thread. It stops the run by returning `True`."""
    show: Sequence[TextIO]
    """Streams on which to print the progress and any warnings."""


class Listener:
    """Serves one call of the extension."""

    def __init__(self, variables: Catalog | None = None, options: Options | None = None) -> None:
        settings: dict[str, Any] = dict(options or {})
        self._variables = variables
        self._callback, self._streams = settings.pop("callback", None), settings.pop("show", ())
        if not (self._callback is None or callable(self._callback)):
            raise TypeError(f"the callback must be callable, and is {self._callback!r}")
        self.settings = _core.Settings(**settings)
        self.level = min(_LOGGER.getEffectiveLevel(), logging.INFO if self._streams else logging.CRITICAL)
        self.wants_progress = self._callback is not None or self.level <= logging.INFO
        _LISTENING.add(self)

    def log(self, level: int, text: str) -> None:
        _LOGGER.log(level, "%s", text)
        for stream in self._streams if level >= logging.INFO else ():
            print(text, file=stream, flush=True)

    def hear(
        self, figures: tuple[float, float | None, float | None, float | None], source: str | None, x: Numbers | None
    ) -> bool:
        """Says whether to stop."""
        if self._variables is None:
            return False
        progress = Progress(*figures, source, x, self._variables)
        self.log(logging.DEBUG if x is None else logging.INFO, str(progress).rstrip())
        return self._callback is not None and bool(self._callback(progress))


_LISTENING: WeakSet[Listener] = WeakSet()


@atexit.register
def _cancel_runs() -> None:
    """A run on a daemon thread would go on while the process takes its solvers apart."""
    for listener in list(_LISTENING):
        listener.settings.cancel()
