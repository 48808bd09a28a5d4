"""Getting each robot's errors and fuel to the lead, along the fleet's own graph."""

from __future__ import annotations

from collections.abc import Mapping

from damped_consensus_ros.protocol.messages import Beacon, Phase, Progress, Round
from damped_consensus_ros.protocol.result import Arrival, worst_of
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario


class Tally:
    """One member's part: it gathers from those behind it, and passes on what its parent lacks.

    The final figures of a manoeuvre keep travelling after the next has begun, so that a prompt
    start costs no verdict.
    """

    def __init__(self, scenario: Scenario, roster: Roster, name: str) -> None:
        self._tolerance = scenario.tolerance
        self._bits = {robot: 1 << index for index, robot in enumerate(scenario.names)}
        self._name = name
        self._route = roster
        """The members of `manoeuvre`, among whom its final figures travel."""
        self._open: tuple[int, Roster, Arrival | None] | None = None
        """The manoeuvre under way, its members, and this one's last figures in it."""
        self.manoeuvre = 0
        """The last one that has ended here."""
        self.arrivals: dict[str, Arrival] = {}
        """The final figures of that manoeuvre, as far as they have come."""
        self.progress = Progress()
        """What the neighbours need to hear."""

    def update(
        self,
        phase: Phase,
        round_: Round | None,
        part: Roster,
        own: Arrival | None,
        heard: Mapping[str, Beacon],
    ) -> None:
        """Take one step, given the round's members and this one's figures, if it has any."""
        if round_ is None:
            return
        if own and not phase.airborne:
            own = Arrival(own.name, None, None, own.fuel, own.doubts)
        if self._open and self._open[0] != round_.manoeuvre:
            self._close(*self._open)
        if phase.under_way:
            self._open = round_.manoeuvre, part, own
            if self.manoeuvre == round_.manoeuvre:  # another robot re-plans at the last moment
                self.manoeuvre, self.arrivals = 0, {}
        elif self.manoeuvre != round_.manoeuvre and self._name in part.members:
            self._close(round_.manoeuvre, part, own)

        for child in self._children(self._route, heard):
            if child.progress.manoeuvre == self.manoeuvre:
                self.arrivals.update((each.name, each) for each in child.progress.arrivals)
        worst = None
        if phase == Phase.FLYING:
            children = self._children(part, heard)
            figures = [own, *(child.progress.worst for child in children if child.round == round_)]
            worst = worst_of([each for each in figures if each], self._tolerance)
        known = sum(self._bits[name] for name in self.arrivals)
        self.progress = Progress(worst, self.manoeuvre, self._lacking(heard), known)

    def _children(self, part: Roster, heard: Mapping[str, Beacon]) -> list[Beacon]:
        return [heard[name] for name in part.children.get(self._name, ()) if name in heard]

    def _close(self, manoeuvre: int, part: Roster, own: Arrival | None) -> None:
        self._open, self.manoeuvre, self._route = None, manoeuvre, part
        self.arrivals = {own.name: own} if own else {}

    def _lacking(self, heard: Mapping[str, Beacon]) -> tuple[Arrival, ...]:
        if not self.arrivals or (parent := self._route.parents.get(self._name, "")) not in heard:
            return ()
        theirs = heard[parent].progress
        known = theirs.known if theirs.manoeuvre == self.manoeuvre else 0
        return tuple(each for name, each in self.arrivals.items() if not known & self._bits[name])
