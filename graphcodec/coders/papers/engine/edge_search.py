"""The encoder's choice of a plane's edge map. Each map on trial is judged by coding the whole plane with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from graphcodec.coders.papers.engine.edge_map import EdgeMap, EdgeSyntax
from graphcodec.coders.papers.graphs.clusters import CUT, FALL, RISE, SMOOTH, find_clusters, link_differences
from graphcodec.coders.papers.modes.parameters import Value
from graphcodec.coders.papers.modes.parts import EdgeDetail
from graphcodec.core.range_coder import Coder, Direction

THRESHOLDS = (5.5, 3.5, 2.2, 1.4, 0.9, 0.55, 0.35)  # in steps
MOST_SETBACKS = 2  # thresholds in a row that do worse than the one before
START_BITS = 8.0  # about what it takes to say where a contour starts
WEAK_WEIGHTS = (0.02, 0.1, 0.4)  # tried beside the one that the clusters give


@dataclass(frozen=True)
class MapTrial:
    edges: EdgeMap
    cost: float  # the squared error, plus the price of all bits
    block_costs: np.ndarray  # the same for each block, without the edges' bits
    contours: np.ndarray  # the number of each edge's contour, in the order of the links
    contour_bits: np.ndarray


def cheapest(*trials: MapTrial) -> MapTrial:
    return min(trials, key=lambda trial: trial.cost)


@dataclass
class EdgeSearch:
    source: np.ndarray
    settings: Mapping[str, Value]
    step: float
    scale: float
    syntax: EdgeSyntax
    block_costs: Callable[[np.ndarray, EdgeMap], np.ndarray]
    bit_price: float

    def choose(self) -> EdgeMap:
        differences = link_differences(self.source)
        if self.settings["edge-choice"] == "threshold":
            return self.clustered(differences, float(self.settings["threshold"]))
        refines = self.settings["edge-choice"] == "rd"
        has_weak_links = self.syntax.detail >= EdgeDetail.STRENGTHS
        best = bare = self.trial(EdgeMap.blank(self.source.shape))
        setbacks, last_cost = 0, math.inf
        for threshold in THRESHOLDS:
            edges = self.clustered(differences, threshold)
            if not edges.labels.any():
                continue
            trial = self.trial(self.unified(edges, differences) if refines and has_weak_links else edges)
            if refines:
                trial = cheapest(trial, self.trial(self.pruned(trial, bare)))
            best = cheapest(best, trial)
            setbacks, last_cost = setbacks + 1 if trial.cost > last_cost else 0, trial.cost
            if setbacks == MOST_SETBACKS:
                break
        if refines and best is not bare:
            best = cheapest(best, self.trial(self.pruned(best, bare)))
            for weight in WEAK_WEIGHTS if has_weak_links else ():
                best = cheapest(best, self.trial(best.edges._replace(weak_weight=weight)))
        return best.edges

    def clustered(self, differences: np.ndarray, threshold: float) -> EdgeMap:
        clusters = find_clusters(differences, threshold * self.step, float(self.settings["ceiling"]) * self.scale)
        return EdgeMap(clusters.label(differences), clusters.weak_mean, clusters.weak_weight)

    def trial(self, edges: EdgeMap) -> MapTrial:
        coder = Coder(Direction.WRITE)
        edges = self.syntax.code_weak_link(coder, edges)
        contours, bits = self.syntax.chain_coder(edges).itemise(coder, edges.labels)
        costs = self.block_costs(self.source, edges)
        return MapTrial(edges, costs.sum() + self.bit_price * coder.tell(), costs, contours, bits)

    def pruned(self, trial: MapTrial, bare: MapTrial) -> EdgeMap:
        """Without the contours that save less than they cost. A block's edges share what it gains over having none."""
        labels = trial.edges.labels.copy()
        y, x, axis = np.nonzero(labels)
        size = int(self.settings["block"])
        blocks = y // size * trial.block_costs.shape[1] + x // size
        shares = (bare.block_costs - trial.block_costs).ravel()[blocks] / np.bincount(blocks)[blocks]
        savings = np.bincount(trial.contours, shares, len(trial.contour_bits))
        is_loss = (savings < self.bit_price * (trial.contour_bits + START_BITS))[trial.contours]
        labels[y[is_loss], x[is_loss], axis[is_loss]] = SMOOTH
        return trial.edges._replace(labels=labels)

    def unified(self, edges: EdgeMap, differences: np.ndarray) -> EdgeMap:
        """With each contour all weak or all cut, as most of it is, which makes its labels nearly free."""
        labels = edges.labels.copy()
        contours, _ = self.syntax.chain_coder(edges).itemise(Coder(Direction.COUNT), labels)
        is_edge = labels != SMOOTH
        is_cut = np.bincount(contours, (labels[is_edge] == CUT) - 0.5) > 0
        labels[is_edge] = np.where(is_cut[contours], CUT, np.where(differences[is_edge] > 0, RISE, FALL))
        return edges._replace(labels=labels)
