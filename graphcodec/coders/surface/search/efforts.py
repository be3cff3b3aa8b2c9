"""How hard the surface layer's encoder searches at each effort."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class CutProposal:
    """One setting of the search for cuts: the weight of a jump, and the bits for going straight on and for turning."""

    jump_weight: float = 1.0
    straight_bits: float = 0.8
    turn_bits: float = 1.4


PROPOSALS = (
    CutProposal(),
    CutProposal(jump_weight=1.7, straight_bits=1.3, turn_bits=1.3),
    CutProposal(jump_weight=1.2, straight_bits=0.15, turn_bits=3.0),
    CutProposal(jump_weight=2.6, straight_bits=1.2, turn_bits=1.8),
    CutProposal(jump_weight=0.7),
    CutProposal(jump_weight=2.2, straight_bits=0.3, turn_bits=4.0),
    CutProposal(jump_weight=4.0, straight_bits=1.2, turn_bits=1.8),
    CutProposal(jump_weight=1.5),
    CutProposal(jump_weight=0.5, straight_bits=0.3, turn_bits=1.4),
    CutProposal(jump_weight=1.2, straight_bits=1.3, turn_bits=1.3),
)


@dataclass(frozen=True, kw_only=True)
class SurfaceEffort:
    proposals: int = 1
    cut_sweeps: int = 16  # of message passing
    beam: int = 6  # the width of the search that moves the contours; at 0 they stay
    relaxations: int = 2
    rounds: int = 1  # of pricing the coefficients and improving them
    sweeps: int = 3
    chain: int = 5
    temperature: float = 1.0
    filtered_rounds: int = 0  # the last ones, which count on what the filter will add
    filters: bool = True
    # At the top, chance moves the outcome as much as a wider search does. So the result of this effort competes too.
    rival: "SurfaceEffort | None" = None
    # These are switched off only to measure what they earn.
    absorbs_regions: bool = True
    flags_zero_regions: bool = True

    def stages(self) -> "list[SurfaceEffort]":
        """Its rivals, the least first, and then itself."""
        return [*self.rival.stages(), self] if self.rival else [self]


EFFORTS = {
    1: SurfaceEffort(proposals=1, cut_sweeps=10, beam=3, relaxations=0, rounds=0, filters=False),
    2: SurfaceEffort(proposals=1, relaxations=2, rounds=1, filters=False),
    3: SurfaceEffort(proposals=1, relaxations=2, rounds=3, sweeps=4, chain=6),
    4: SurfaceEffort(proposals=2, beam=12, rounds=4, filtered_rounds=1, sweeps=6, chain=8, temperature=1.5),
}
EFFORTS[5] = replace(
    EFFORTS[4],
    proposals=5,
    cut_sweeps=32,
    beam=24,
    relaxations=3,
    rounds=6,
    filtered_rounds=2,
    sweeps=16,
    temperature=2,
)
# Longer annealing earns little more, so what is left to gain is in more proposals, and in the best of several fits.
EFFORTS[6] = EFFORTS[7] = replace(EFFORTS[5], proposals=7, rival=EFFORTS[5])
EFFORTS[8] = EFFORTS[9] = replace(EFFORTS[5], proposals=10, beam=48, sweeps=32, temperature=3, rival=EFFORTS[7])
