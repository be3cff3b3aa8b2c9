"""Tiles coded by a recipe: the step, then each colour plane through the block engine."""

from dataclasses import dataclass

import numpy as np

from graphcodec.coders.papers.engine import colour
from graphcodec.coders.papers.engine.candidate import Candidate, Menu
from graphcodec.coders.papers.engine.edge_map import EdgeMap, EdgeSyntax
from graphcodec.coders.papers.engine.edge_search import EdgeSearch
from graphcodec.coders.papers.engine.plane import PlaneCoder
from graphcodec.coders.papers.engine.search import CandidateSearch
from graphcodec.coders.papers.modes import Recipe
from graphcodec.coders.papers.modes.parts import COEFFICIENT_CODERS, GRAPHS, PREDICTORS, TRANSFORMS
from graphcodec.core.range_coder import Coder, Direction, Section
from graphcodec.core.steps import code_step
from graphcodec.core.trace import LEFT_LINK, UPPER_LINK, Trace
from graphcodec.tables import TableSet

# The papers give their constants for samples of this range.
PAPER_SPAN = 255


def build_menu(recipe: Recipe, table_set: TableSet) -> Menu:
    """Fresh parts for one plane. Candidates that name the same predictor or graph share it, and what it learns."""
    settings = recipe.settings
    level_coder = COEFFICIENT_CODERS[str(settings["coefficients"])].make(settings)
    predictors = {name: PREDICTORS[name].make(settings) for name in {each.predictor for each in recipe.candidates}}
    graph_names = {each.graph for each in recipe.candidates}
    graphs = {name: GRAPHS[name].make(settings, table_set=table_set) for name in graph_names}
    candidates = []
    for number, each in enumerate(recipe.candidates):
        transform = TRANSFORMS[each.transform].make(settings, GRAPHS[each.graph].separable)
        candidates.append(Candidate(number, predictors[each.predictor], graphs[each.graph], transform, level_coder))
    return Menu(candidates)


def scale_for(span: float) -> float:
    """`span` is the range that the data uses. Ordinary 8-bit images keep the papers' constants as they are."""
    return 1.0 if PAPER_SPAN / 2 <= span <= PAPER_SPAN else span / PAPER_SPAN


def bit_price(recipe: Recipe, step: float, scale: float) -> float:
    """λ · 2^((QP − 12) / divisor) for step = 2^((QP − 4) / 6). Below QP 12 the divisor is always 3."""
    at_divisor_3 = (step / scale) ** 2 * 2 ** (-8 / 3)
    at_divisor = at_divisor_3 ** (3 / float(recipe.settings["lambda-divisor"]))
    return float(recipe.settings["lambda"]) * scale**2 * min(at_divisor, at_divisor_3)


@dataclass
class TileCoder:
    """The syntax of a tile, in either direction."""

    coder: Coder
    recipe: Recipe
    shape: tuple[int, int, int]
    maxval: int
    table_set: TableSet
    trace: Trace | None = None

    def code(self, samples: np.ndarray | None = None, step: float = 1.0, scale: float = 1.0) -> np.ndarray:
        step = code_step(self.coder, step)
        if "alpha" in self.recipe.parameters:
            scale = code_step(self.coder, scale) if self.coder.raw(scale != 1, 1) else 1.0
        self.coder.charge(Section.PARAMETERS)
        if self.shape[2] == 1:
            grey = None if samples is None else samples[:, :, 0]
            return self.code_plane(grey, self.maxval, step, scale, self.trace)[:, :, None]
        sources = [None] * 3 if samples is None else colour.to_planes(samples, self.maxval)
        peaks, traces = colour.plane_peaks(self.maxval), (self.trace, None, None)
        planes = [
            self.code_plane(source, peak, step * share, scale, trace)
            for source, peak, share, trace in zip(sources, peaks, colour.STEP_SCALES, traces, strict=True)
        ]
        return colour.from_planes(np.stack(planes), self.maxval)

    def code_plane(
        self, source: np.ndarray | None, peak: int, step: float, scale: float, trace: Trace | None
    ) -> np.ndarray:
        height, width, _ = self.shape
        size = self.recipe.block
        below, beside = -height % size, -width % size
        shape = height + below, width + beside
        settings, price = self.recipe.settings, bit_price(self.recipe, step, scale)

        def start_plane() -> tuple[PlaneCoder, Menu]:
            menu = build_menu(self.recipe, self.table_set)
            return PlaneCoder(menu, shape, size, peak, step, scale), menu

        def block_costs(samples: np.ndarray, edges: EdgeMap) -> np.ndarray:
            trial, menu = start_plane()
            trial.use_edges(*edges)
            return trial.itemise(Coder(Direction.WRITE), samples, CandidateSearch(menu, settings), price)

        plane, menu = start_plane()
        if source is not None:
            padded = np.pad(source, ((0, below), (0, beside)), "edge") if below or beside else source
            source = np.ascontiguousarray(padded, np.int32)
        if self.recipe.edge_detail:
            syntax = EdgeSyntax(self.recipe.edge_detail, settings["labels"] == "around", peak)
            if source is None:
                edges = EdgeMap.blank(shape)
            else:
                edges = EdgeSearch(source, settings, step, scale, syntax, block_costs, price).choose()
            plane.use_edges(*syntax.code(self.coder, edges))
        if source is None:
            plane.decode(self.coder)
            self.coder.check()
        else:
            plane.encode(self.coder, source, CandidateSearch(menu, settings), price)
        if trace is not None:
            self.record(plane, trace)
        return plane.decoded[:height, :width]

    def record(self, plane: PlaneCoder, trace: Trace) -> None:
        height, width, _ = self.shape
        size = self.recipe.block
        trace.names[:] = [str(candidate) for candidate in self.recipe.candidates]
        trace.labels[...] = plane.choices.repeat(size, 0).repeat(size, 1)[:height, :width]
        trace.borders[:, ::size] |= LEFT_LINK
        trace.borders[::size] |= UPPER_LINK
        sent = (plane.sketched if plane.edges is None else plane.sketched | plane.edges)[:height, :width] != 0
        trace.cuts[...] = LEFT_LINK * sent[:, :, 0] + UPPER_LINK * sent[:, :, 1]
