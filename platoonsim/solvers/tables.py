"""Stationary policies as look-up tables.

An action is the most trucks to send: 0 holds, and the capacity L sends whoever is there.
"""

from dataclasses import dataclass

import numpy as np

from platoonsim.base.arrays import Ints
from platoonsim.model.view import Credits
from platoonsim.solvers.compact_space import CompactSpace
from platoonsim.solvers.space import OUTSIDE, Space


@dataclass(frozen=True, eq=False)
class CompactTable:
    """Actions by [phase, trucks, earliest credits]. A single row of phases serves them all.

    With `skips_expiring`, trucks that will expire whatever is decided are left out of the look-up. That is
    how the compact optimum answers for every full state.
    """

    actions: Ints
    skips_expiring: bool = False

    @classmethod
    def from_space(cls, space: CompactSpace, actions: Ints, skips_expiring: bool = False) -> "CompactTable":
        """Cells that no station can reach repeat the nearest with fewer credits, or else release."""
        grid = space.grid.copy()
        grid[1:] = np.take_along_axis(grid[1:], _last_valid(grid[1:] != OUTSIDE), axis=1)
        padded = np.full((len(actions), len(space) + 1), space.model.capacity, np.int16)
        padded[:, :-1] = actions
        return cls(np.ascontiguousarray(padded[:, grid]), skips_expiring)

    def ask(self, credits: Credits, phase: int) -> int:
        if self.skips_expiring:
            credits = credits[credits.count(1) :]
        return self.actions.item(phase % len(self.actions), len(credits), credits[0] if credits else 0)

    def on(self, space: Space) -> Ints:
        """The actions by [phase, state] of a space."""
        moves = space.moves
        states = np.arange(len(space))
        if self.skips_expiring and len(moves.dropped):
            for _ in range(int(moves.expiring.max())):
                states = np.where(moves.earliest[states] == 1, moves.dropped[states], states)
        actions = self.actions[:, moves.size[states], moves.earliest[states]]
        return np.broadcast_to(actions, (space.model.arrivals.phases, len(space))).copy()


@dataclass(frozen=True, eq=False)
class FullTable:
    """Actions by [phase, state] of a space of full states."""

    space: Space
    actions: Ints

    def ask(self, credits: Credits, phase: int) -> int:
        return self.actions.item(phase, self.space.index(credits))


Table = CompactTable | FullTable


def _last_valid(valid: Ints) -> Ints:
    return np.maximum.accumulate(valid * np.arange(valid.shape[1], dtype=np.int32), axis=1)
