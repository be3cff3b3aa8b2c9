"""Finds the cuts: makes several proposals, tries each with a rough fit, and keeps the best of them place by place."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import to_picture
from graphcodec.coders.surface.format.tables import SurfaceTables
from graphcodec.coders.surface.search.contour_search import ContourSearch
from graphcodec.coders.surface.search.corridor import Corridor
from graphcodec.coders.surface.search.cut_selection import CutSelection
from graphcodec.coders.surface.search.efforts import PROPOSALS, CutProposal, SurfaceEffort
from graphcodec.coders.surface.search.fit import Fit
from graphcodec.coders.surface.search.regions import absorb_regions, mark_zero_regions
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT
from graphcodec.core.workers import Workers

# Bits that the pyramid spends along an uncut edge, for each pixel of it and each root of ERROR_PER_BIT in height.
JUMP_BITS = 1.35
TALL_SHARE = 0.1  # of the range of depths
# Fewer values than this are labels, whose every change is an edge.
LEAST_VALUES = 64
GAPS_AROUND = 4
ABSORBING_ROUNDS = 4
TRIAL_BEAM = 3
SWEEPS = 8
FIRST_SOFTNESS, TRIAL_SOFTNESS = 1.5, 0.7
HIGHEST_OWN_ROUND = 6
# A changed cut is held to account for all within half this many pixels, and for nothing beyond it.
INFLUENCE = 24
CUTS_SHARE = 0.55  # of the time of a whole search


@dataclass
class Cuts:
    """`cartoon` is the samples, except where a region was absorbed and so took on its neighbour's height."""

    lattice: Lattice
    cartoon: np.ndarray


def terrace_heights(samples: np.ndarray) -> np.ndarray:
    """The spacing of the values in use around each sample's. A sensor's steps turn a slope into terraces this high."""
    values = samples.astype(np.int32)
    in_use = np.flatnonzero(np.bincount(values.ravel()))
    if len(in_use) < LEAST_VALUES:
        return np.ones_like(samples)
    gaps = np.pad(np.diff(in_use), (GAPS_AROUND, GAPS_AROUND + 1), "reflect")
    heights = np.zeros(in_use[-1] + 1, np.float32)
    heights[in_use] = np.median(sliding_window_view(gaps, 2 * GAPS_AROUND + 1), axis=1)
    return heights[values]


class CutSearch:
    def __init__(
        self, samples: np.ndarray, holes: np.ndarray, step: float, effort: SurfaceEffort, tables: SurfaceTables
    ) -> None:
        self.samples, self.holes, self.step, self.effort, self.tables = samples, holes, step, effort, tables
        self.error_per_bit = ERROR_PER_BIT * step * step
        self.terraces = terrace_heights(samples)
        depths = samples[(holes == 0) & (samples > 0)]
        self.tall_jump = TALL_SHARE * np.ptp(depths) if depths.size else 0

    def run(self, workers: Workers) -> list[Lattice]:
        """The cuts for each stage of the effort."""
        proposals = PROPOSALS[: self.effort.proposals] or [CutProposal(jump_weight=0)]
        if len(proposals) == 1:
            return [self.settle(self.propose(proposals[0]), stage) for stage in self.effort.stages()]

        def try_out(number: int) -> tuple[Cuts, np.ndarray]:
            cuts = self.propose(proposals[number])
            costs = self.cost_map(cuts)
            progress.report(CUTS_SHARE * (number + 1) / len(proposals))
            return cuts, costs

        (cuts, costs), *rivals = workers.map(try_out, range(len(proposals)))
        lattices = []
        for stage in self.effort.stages():
            while len(proposals) - len(rivals) < stage.proposals:
                adopt_better_parts(cuts, costs, *rivals.pop(0))
            lattices.append(self.settle(cuts, stage))
        return lattices

    def propose(self, proposal: CutProposal) -> Cuts:
        cuts = Cuts(Lattice(self.holes), self.samples.copy())
        selection = CutSelection(cuts.lattice, proposal.straight_bits, proposal.turn_bits, self.effort.cut_sweeps)
        selection.run(
            self.samples, self.terraces, proposal.jump_weight * JUMP_BITS / self.error_per_bit**0.5, self.tall_jump
        )
        for _ in range(ABSORBING_ROUNDS if self.effort.absorbs_regions and proposal.jump_weight else 0):
            if not absorb_regions(cuts.lattice, cuts.cartoon, self.error_per_bit / proposal.jump_weight):
                break
        return cuts

    def move(self, cuts: Cuts, beam_width: int) -> tuple[Lattice, np.ndarray]:
        """The moved contours, and their bits at each pixel.

        They move on a copy, so that proposals which agree on an edge stay the same along it.
        """
        lattice, cartoon = cuts.lattice.copy(), cuts.cartoon.copy()
        corridor = Corridor(lattice, self.samples, cartoon, self.error_per_bit)
        search = ContourSearch(corridor, self.tables.contours, beam_width)
        search.code()
        return self.with_zero_regions(lattice), search.bits[:-1, :-1].copy()

    def with_zero_regions(self, lattice: Lattice) -> Lattice:
        if self.effort.flags_zero_regions:
            mark_zero_regions(lattice, self.samples, self.error_per_bit)
        return lattice

    def settle(self, cuts: Cuts, stage: SurfaceEffort) -> Lattice:
        if not stage.beam:
            return self.with_zero_regions(cuts.lattice.copy())
        return self.move(cuts, stage.beam)[0]

    def rough_fit(self, lattice: Lattice) -> Fit:
        fit = self.start_fit(lattice)
        fit.relax(2 * SWEEPS, TRIAL_SOFTNESS)
        return fit

    def start_fit(self, lattice: Lattice) -> Fit:
        pyramid = Pyramid(Hierarchy(lattice))
        fit = Fit(pyramid, self.samples, self.step, self.error_per_bit)
        for finest in range(min(pyramid.graph.scales - 2, HIGHEST_OWN_ROUND), 0, -1):
            fit.relax(SWEEPS, FIRST_SOFTNESS, finest)
        return fit

    def cost_map(self, cuts: Cuts) -> np.ndarray:
        """Error and rate together, in bits at each pixel."""
        lattice, bits = self.move(cuts, min(self.effort.beam, TRIAL_BEAM))
        fit = self.rough_fit(lattice)
        fit.add_bits(bits, TRIAL_SOFTNESS)
        errors = np.where(self.holes, 0, to_picture(lattice, fit.surface()) - self.samples)
        return bits + errors**2 / self.error_per_bit


def adopt_better_parts(cuts: Cuts, costs: np.ndarray, rival: Cuts, rival_costs: np.ndarray) -> None:
    """Take over each connected patch of differences around which the rival costs less, and update `costs`."""
    from scipy import ndimage

    pairs = [
        (cuts.lattice.left_links(), rival.lattice.left_links()),
        (cuts.lattice.upper_links(), rival.lattice.upper_links()),
        (cuts.cartoon, rival.cartoon),
    ]
    differs = np.logical_or.reduce([ours != theirs for ours, theirs in pairs])
    patches, count = ndimage.label(ndimage.maximum_filter(differs, 3), np.ones((3, 3)))
    if not count:
        return
    distance, nearest = ndimage.distance_transform_edt(patches == 0, return_indices=True)
    owners = patches[tuple(nearest)]
    savings = (costs - rival_costs) * np.clip(2 - 2 * distance / INFLUENCE, 0, 1)
    wins = np.bincount(owners.ravel(), savings.ravel(), count + 1) > 1
    for ours, theirs in pairs:
        np.copyto(ours, theirs, where=wins[patches])
    costs -= savings * wins[owners]
