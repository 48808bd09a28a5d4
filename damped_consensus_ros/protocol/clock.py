"""Watching the clock that the robots fly by, against one that can be trusted."""

from __future__ import annotations

from damped_consensus_ros.core.faults import Cause, FaultError
from damped_consensus_ros.core.signals import SECOND


class ClockWatch:
    """Detects a clock that stops or steps."""

    def __init__(self, timeout: float, step_bound: float | None) -> None:
        """Take the seconds for which the clock may stand, and by which it may step ahead.

        A simulated clock runs at any speed, so it has no `step_bound`.
        """
        self._timeout = timeout
        self._step_bound = step_bound
        self._last: tuple[int, float] | None = None
        """The clock's last new reading, and the steady time of it."""

    def check(self, now: int, steady: float) -> FaultError | None:
        """Compare a reading (ns) with the steady clock (s), and return the fault, if any."""
        then, steady_then = self._last or (now, steady)
        if now != then or self._last is None:
            self._last = now, steady
        passed, really = (now - then) / SECOND, steady - steady_then
        if passed < 0:
            return FaultError(Cause.CLOCK_STEPPED, f"the clock stepped back by {-passed:.3f} s")
        if passed == 0 and really > self._timeout:
            return FaultError(Cause.CLOCK_STOPPED, f"the clock has stood for {really:.3f} s")
        if self._step_bound is not None and passed - really > self._step_bound:
            return FaultError(
                Cause.CLOCK_STEPPED, f"the clock stepped ahead by {passed - really:.3f} s"
            )
        return None
