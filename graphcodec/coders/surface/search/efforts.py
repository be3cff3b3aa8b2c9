"""How hard the surface layer's encoder searches at each effort."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Proposal:
    """One opinion on where to cut: the weight of a jump, and the bits for going straight on and for turning."""

    eagerness: float = 1.0
    straight_bits: float = 0.8
    turn_bits: float = 1.4


PROPOSALS = (
    Proposal(),
    Proposal(1.7, 1.3, 1.3),
    Proposal(0.7),
    Proposal(1.2, 0.15, 3.0),
    Proposal(1.5),
    Proposal(2.6, 1.2, 1.8),
    Proposal(0.5, 0.3, 1.4),
    Proposal(2.2, 0.3, 4.0),
    Proposal(1.2, 1.3, 1.3),
)


@dataclass(frozen=True)
class SurfaceEffort:
    proposals: int = 1
    relaxations: int = 2
    rounds: int = 1  # of pricing the coefficients and improving them
    sweeps: int = 3
    chain: int = 5
    temperature: float = 1.0
    filters: bool = True
    # At the top, chance moves the outcome as much as a wider search does. So the result of this effort competes too.
    rival: "SurfaceEffort | None" = None
    # These are switched off only to measure what they earn.
    absorbs_regions: bool = True
    moves_contours: bool = True
    flags_zero_regions: bool = True

    def stages(self) -> "list[SurfaceEffort]":
        """Its rivals, the least first, and then itself."""
        return [*self.rival.stages(), self] if self.rival else [self]


EFFORTS = {
    1: SurfaceEffort(1, 1, 0, filters=False),
    2: SurfaceEffort(1, 2, 1, filters=False),
    3: SurfaceEffort(1, 2, 3, 4, 6),
    4: SurfaceEffort(2, 2, 3, 5, 8, 1.5),
    5: SurfaceEffort(4, 3, 4, 6, 8, 1.5),
}
EFFORTS[6] = SurfaceEffort(5, 3, 5, 10, 8, 1.5, rival=EFFORTS[5])
EFFORTS[7] = SurfaceEffort(6, 4, 6, 16, 10, 1.8, rival=EFFORTS[6])
EFFORTS[8] = SurfaceEffort(8, 4, 8, 24, 10, 1.8, rival=EFFORTS[7])
EFFORTS[9] = SurfaceEffort(9, 4, 12, 40, 12, 2.0, rival=EFFORTS[8])
