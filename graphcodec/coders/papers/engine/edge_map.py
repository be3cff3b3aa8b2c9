"""The edge map that some recipes send for a whole plane, before its blocks."""

import numpy as np

from graphcodec.coders.papers.graphs.clusters import find_clusters, link_differences
from graphcodec.coders.papers.graphs.edge_chains import ChainCoder
from graphcodec.coders.papers.modes.parts import EdgeDetail
from graphcodec.core.range_coder import Coder, Section

WEIGHT_BITS = 10


def code_edge_map(
    coder: Coder, plane: np.ndarray, peak: int, detail: EdgeDetail, least_edge: float, ceiling: float
) -> tuple[np.ndarray, int, float]:
    """The H×W×2 labels, and the mean difference and the weight of a weak link. A reader needs only a shape."""
    height, width = plane.shape
    labels, weak_mean, weight_code = np.zeros((height, width, 2), np.uint8), 0, 0
    if not coder.reading:
        differences = link_differences(plane)
        clusters = find_clusters(differences, least_edge, ceiling)
        labels, weak_mean = clusters.label(differences), min(clusters.weak_mean, peak)
        weight_code = max(round(clusters.weak_weight * 2**WEIGHT_BITS) - 1, 0)
    weak_mean = coder.uniform(weak_mean, peak + 1) if detail >= EdgeDetail.SIGNS else 0
    weight_code = coder.raw(weight_code, WEIGHT_BITS) if detail >= EdgeDetail.STRENGTHS else 0
    coder.charge(Section.PARAMETERS)
    ChainCoder(height, width, detail).code_map(coder, labels)
    coder.charge(Section.EDGES)
    return labels, weak_mean, (weight_code + 1) / 2**WEIGHT_BITS
