"""The registry of parts. Ids are in files, so they never change. A part's module loads when it is first used."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from typing import Any

from graphcodec.tables import TableSet


class EdgeDetail(IntEnum):
    """How much a part needs to know of the edge map that is sent for a whole plane."""

    NONE = 0
    CONTOURS = 1
    STRENGTHS = 2
    SIGNS = 3


@dataclass(frozen=True)
class Part:
    id: int
    path: str  # of its class, inside coders.papers
    arguments: tuple[object, ...] = ()  # for the class, after the settings
    parameters: tuple[str, ...] = ()  # the settings that it reads, besides the block size
    blocks: tuple[int, ...] = (4, 8, 16)
    edges: EdgeDetail = EdgeDetail.NONE
    separable: bool = False  # a graph that is a product of two paths
    separable_path: str = ""  # the class that a transform uses on such graphs
    graph: str = ""  # the only graph that a transform takes
    table: str = ""  # the trained table that the class gets as its last argument

    def make(
        self, settings: Mapping[str, object], on_separable_graph: bool = False, table_set: TableSet | None = None
    ) -> Any:
        module, _, name = ((on_separable_graph and self.separable_path) or self.path).rpartition(".")
        inner = [NAMED_PARTS[key][str(settings[key])].make(settings) for key in self.parameters if key in NAMED_PARTS]
        if self.table:
            assert table_set is not None
            inner.append(table_set.load(self.table))
        return getattr(import_module(f"graphcodec.coders.papers.{module}"), name)(settings, *self.arguments, *inner)


SMALL = (4, 8)
LLOYD = ("threshold", "ceiling")
EDGE_MAP = (*LLOYD, "edge-choice")
LABELLED_MAP = (*EDGE_MAP, "labels")
SENT_EDGES = ("trials", "threshold", "edge-weight")
LIFTING_PARAMETERS = ("split", "levels", "coarsening", "reconnection", "neighbours", "update", "rerounding")
SEPARABLE = "transforms.transform.SeparableFourier"

PREDICTORS = {
    "none": Part(0, "predictors.predictor.Predictor"),
    "dc": Part(1, "predictors.predictor.NeighbourMean"),
    "vertical": Part(2, "predictors.predictor.BorderCopy", (True,)),
    "horizontal": Part(3, "predictors.predictor.BorderCopy", (False,)),
    "edge-aware": Part(
        4, "predictors.along_links.EdgeAware", parameters=(*EDGE_MAP, "precision"), edges=EdgeDetail.CONTOURS
    ),
    "cluster-means": Part(
        5,
        "predictors.along_links.ClusterMeans",
        parameters=(*LABELLED_MAP, "means", "paths", "precision"),
        edges=EdgeDetail.SIGNS,
    ),
    "h264": Part(6, "predictors.h264.H264Modes", parameters=("prediction-choice",), blocks=SMALL),
    "hevc": Part(7, "predictors.hevc.HevcModes", parameters=("prediction-choice",)),
}
GRAPHS = {
    "uniform": Part(0, "graphs.model.GraphModel", separable=True),
    "from-row": Part(1, "graphs.model.PredictedWeights", (True,), parameters=("alpha",), separable=True),
    "from-column": Part(2, "graphs.model.PredictedWeights", (False,), parameters=("alpha",), separable=True),
    "clusters": Part(
        3, "graphs.model.ClusterWeights", parameters=LABELLED_MAP, blocks=SMALL, edges=EdgeDetail.STRENGTHS
    ),
    "edges": Part(4, "graphs.sent_edges.Edges", parameters=SENT_EDGES, blocks=SMALL),
    "contour": Part(5, "graphs.sent_edges.OneContour", parameters=(*SENT_EDGES, "contour"), blocks=SMALL),
    "trained": Part(
        6, "graphs.trained.TrainedGraphs", parameters=("trials", "weak-weight"), blocks=(8,), table="graphs"
    ),
}
TRANSFORMS = {
    "dct": Part(0, SEPARABLE, (False, True), parameters=("scan",), graph="uniform"),
    "adst": Part(1, SEPARABLE, (True, True), parameters=("scan",), graph="uniform"),
    "gft": Part(2, "transforms.fourier.DenseFourier", (False,), separable_path=SEPARABLE),
    "ggft": Part(3, "transforms.fourier.DenseFourier", (True,), separable_path=SEPARABLE),
    "lifting": Part(4, "transforms.lifting.Lifting", parameters=LIFTING_PARAMETERS, blocks=SMALL),
}
SPLITS = {
    "maxcut": Part(0, "graphs.splits.MaxCut"),
    "sampling": Part(1, "graphs.splits.OptimisedSampling"),
    "gmrf": Part(2, "graphs.splits.GmrfSampling", parameters=("extension",)),
}
COEFFICIENT_CODERS = {
    "bitplanes": Part(0, "coefficients.bitplanes.Bitplanes"),
    "significance": Part(1, "coefficients.significance.Significance"),
    "agp": Part(2, "coefficients.amplitude_groups.AmplitudeGroups"),
}
# The parameters whose values name parts. A part that lists one gets that part as its last argument.
NAMED_PARTS = {"coefficients": COEFFICIENT_CODERS, "split": SPLITS}
# In the order of a candidate's fields.
CANDIDATE_PARTS = {"predictor": PREDICTORS, "graph": GRAPHS, "transform": TRANSFORMS}
