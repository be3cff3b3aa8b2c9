"""The surface layer's encoder."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from operator import itemgetter

import numpy as np

from graphcodec.coders.surface.format.coefficients import CoefficientCoder
from graphcodec.coders.surface.format.filter_network import CORRECTIONS
from graphcodec.coders.surface.format.finishing import WEIGHT_BITS, corrected, find_corrections
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.syntax import Surface, code_surface, to_picture
from graphcodec.coders.surface.format.tables import SurfaceTables
from graphcodec.coders.surface.search.cut_search import CUTS_SHARE, FIRST_SOFTNESS, SWEEPS, CutSearch
from graphcodec.coders.surface.search.efforts import SurfaceEffort
from graphcodec.coders.surface.search.finishing import best_weights
from graphcodec.coders.surface.search.fit import Fit
from graphcodec.core import progress
from graphcodec.core.distortion import ERROR_PER_BIT
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.core.steps import code_to_step, step_to_code
from graphcodec.core.workers import Workers

LAST_SOFTNESS = 0.4
# Finer steps gain nothing on whole samples, and would make a large region's coefficient overflow.
SMALLEST_STEP = 0.5
# Within this ratio of steps, the cuts and the quantiser are kept and only the price of bits changes.
REUSE_RATIO = 1.25
# That costs a little size, so the efforts that compare proposals start with a few searches of a tighter ratio.
CAREFUL_RATIO, CAREFUL_SEARCHES = 1.03, 3
# The coefficients then have to move the error on their own.
PRICE_EXPONENT = 9
REUSE_SWEEPS = 2
# Sweeps and temperature. What the filter adds holds only while the coefficients stay much as they are.
FILTERED_ANNEALING = (8, 1.0)
# The filter takes a fifth of a decoder's time, so it is left off unless it is worth this share of the layer's bits.
LEAST_FILTER_SHARE = 0.01


class SurfaceEncoder:
    """Minimises squared error + ERROR_PER_BIT · step² · bits over the H×W samples that are not holes."""

    def __init__(
        self,
        samples: np.ndarray,
        holes: np.ndarray,
        effort: SurfaceEffort,
        tables: SurfaceTables,
        workers: Workers | None = None,
    ) -> None:
        assert not tables.are_first, "a surface is written with table set 2 or later"
        self.samples, self.holes = np.ascontiguousarray(samples, np.float32), holes
        self.effort, self.tables, self.workers = effort, tables, workers or Workers(1)
        self.last: tuple[Lattice, Fit, np.ndarray] | None = None
        self.searches = 0

    def encode(self, coder: Coder, step: float) -> np.ndarray:
        """Write the layer, and return the float32 picture that it decodes to."""
        return self.write(coder, self.search(step))

    def write(self, coder: Coder, surface: Surface) -> np.ndarray:
        def least_gain() -> float:
            bits = CORRECTIONS * WEIGHT_BITS + LEAST_FILTER_SHARE * (coder.tell() - start)
            return ERROR_PER_BIT * surface.step**2 * bits

        start = coder.tell()
        choose_weights = partial(best_weights, self.samples, surface, least_gain) if self.effort.filters else None
        return code_surface(coder, surface, self.tables, choose_weights)

    def search(self, step: float) -> Surface:
        step = max(step, SMALLEST_STEP)
        reach = CAREFUL_RATIO if self.effort.proposals > 1 and self.searches < CAREFUL_SEARCHES else REUSE_RATIO
        if self.last is not None and 1 / reach < step / self.last[1].step < reach:
            lattice, fit, values = self.last
            # Always from the same start and without chance, so that the error follows the step smoothly.
            fit.values[:] = values
            fit.error_per_bit = ERROR_PER_BIT * fit.step**2 * (step / fit.step) ** PRICE_EXPONENT
            fit.improve(REUSE_SWEEPS, 0, self.effort.chain)
        else:
            self.last, self.searches = None, self.searches + 1
            lattice, fit = self.search_anew(code_to_step(step_to_code(step)))
            self.last = lattice, fit, fit.values.copy()
        return Surface(lattice, fit.step, fit.pyramid, fit.values.astype(np.int32))

    def search_anew(self, step: float) -> tuple[Lattice, Fit]:
        search = CutSearch(self.samples, self.holes, step, self.effort, self.tables)
        lattices, stages = search.run(self.workers), self.effort.stages()
        rounds = sum(stage.rounds for stage in stages)
        shares = iter(np.linspace(CUTS_SHARE, 1, rounds + 2)[1:].tolist())
        if len(stages) == 1:
            return lattices[0], self.finish_fit(lattices[0], search.start_fit(lattices[0]), self.effort, shares)

        def attempt(lattice: Lattice, stage: SurfaceEffort) -> tuple[float, Lattice, np.ndarray, np.ndarray]:
            fit = self.finish_fit(lattice, search.start_fit(lattice), stage, shares)
            return self.cost(lattice, fit), lattice, fit.values, fit.prices

        # A fit is large, so only one is held at a time, and the winner's is built again.
        _, lattice, values, prices = min(map(attempt, lattices, stages), key=itemgetter(0))
        fit = search.start_fit(lattice)
        fit.values[:], fit.prices[:] = values, prices
        return lattice, fit

    def finish_fit(self, lattice: Lattice, fit: Fit, effort: SurfaceEffort, shares: Iterator[float]) -> Fit:
        """`shares` has the progress to report before each round."""
        for softness in np.geomspace(FIRST_SOFTNESS, LAST_SOFTNESS, effort.relaxations + 1):
            fit.relax(SWEEPS, softness)
        fit.round_off(LAST_SOFTNESS)
        if not effort.rounds:
            fit.improve(1, 0, effort.chain)
        for number, share in enumerate(islice(shares, effort.rounds)):
            progress.report(share)
            is_filtered = number >= effort.rounds - effort.filtered_rounds
            if is_filtered:
                fit.aim_at(self.samples - self.filter_change(lattice, fit))
            pricing = CoefficientCoder(Coder(Direction.COUNT), fit.pyramid, fit.step, self.tables.coefficients)
            pricing.code(fit.values.astype(np.int32), fit.prices)
            sweeps, temperature = FILTERED_ANNEALING if is_filtered else (effort.sweeps, effort.temperature)
            fit.improve(sweeps, temperature, effort.chain)
        return fit

    def filter_change(self, lattice: Lattice, fit: Fit) -> np.ndarray:
        """What the filter would add to the present surface. The coefficients need not pay for that part."""
        picture = to_picture(lattice, fit.surface())
        corrections = find_corrections(lattice, picture, fit.step, self.tables.filter)
        weights = best_weights(self.samples, Surface(lattice, fit.step), lambda: 0, picture, corrections)
        return corrected(lattice, picture.copy(), fit.step, corrections, weights or [0] * CORRECTIONS) - picture

    def cost(self, lattice: Lattice, fit: Fit) -> float:
        coder = Coder(Direction.WRITE)
        picture = self.write(coder, Surface(lattice, fit.step, fit.pyramid, fit.values.astype(np.int32)))
        errors = (np.rint(picture) - self.samples)[self.holes == 0]
        return coder.tell() + float(np.square(errors, dtype=float).sum()) / fit.error_per_bit
