"""The edge map that some recipes send for a whole plane, before its blocks."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graphcodec.coders.papers.graphs.edge_chains import ChainCoder
from graphcodec.coders.papers.modes.parts import EdgeDetail
from graphcodec.core.range_coder import Coder, Section

WEIGHT_BITS = 10


class EdgeMap(NamedTuple):
    labels: np.ndarray  # H×W×2
    weak_mean: int  # the mean difference across a weak link
    weak_weight: float

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> "EdgeMap":
        return cls(np.zeros((*shape, 2), np.uint8), 0, 0.0)


@dataclass(frozen=True)
class EdgeSyntax:
    detail: EdgeDetail
    looks_around: bool
    peak: int

    def code(self, coder: Coder, edges: EdgeMap) -> EdgeMap:
        """The map as a reader gets it, who gives a blank one."""
        edges = self.code_weak_link(coder, edges)
        coder.charge(Section.PARAMETERS)
        self.chain_coder(edges).code_map(coder, edges.labels)
        coder.charge(Section.EDGES)
        return edges

    def code_weak_link(self, coder: Coder, edges: EdgeMap) -> EdgeMap:
        mean = coder.uniform(min(edges.weak_mean, self.peak), self.peak + 1) if self.detail >= EdgeDetail.SIGNS else 0
        weight_code = max(round(edges.weak_weight * 2**WEIGHT_BITS) - 1, 0)
        weight_code = coder.raw(weight_code, WEIGHT_BITS) if self.detail >= EdgeDetail.STRENGTHS else 0
        return EdgeMap(edges.labels, mean, (weight_code + 1) / 2**WEIGHT_BITS)

    def chain_coder(self, edges: EdgeMap) -> ChainCoder:
        height, width, _ = edges.labels.shape
        return ChainCoder(height, width, self.detail, self.looks_around)
