"""The built-in modes: the methods of four papers and their baselines. Files name them by id, so they never change.

Only what the encoder alone reads may. Anything else is a `Revision`, which new files spell out.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from graphcodec.coders.papers.modes.parameters import Value


class Combination(NamedTuple):
    """The parts of one candidate, by name."""

    predictor: str
    graph: str
    transform: str

    def __str__(self) -> str:
        return "/".join(self)


class Revision(NamedTuple):
    """A value that a mode's name has come to stand for, and that its id does not."""

    key: str
    value: Value
    unless: str = ""  # a parameter that has a use only with the old value


@dataclass(frozen=True)
class BuiltIn:
    id: int
    paper: str
    summary: str
    candidates: tuple[Combination, ...]
    settings: Mapping[str, Value]
    revisions: tuple[Revision, ...] = ()

    def revised(self, *revisions: Revision) -> "BuiltIn":
        return replace(self, revisions=revisions)


def family(paper: str, *common_candidates: str, **common_settings: Value) -> Callable[..., BuiltIn]:
    """The modes of one paper share all that it does not compare."""

    def mode(number: int, summary: str, *candidates: str, **settings: Value) -> BuiltIn:
        combinations = tuple(Combination(*text.split("/")) for text in (*common_candidates, *candidates))
        dashed = {key.strip("_").replace("_", "-"): value for key, value in (common_settings | settings).items()}
        return BuiltIn(number, paper, summary, combinations, dashed)

    return mode


weights = family("Verdoja and Grangetto, ICASSP 2017", "dc/uniform/dct", prune=1.5)
clusters = family(
    "Hu, Cheung and Ortega, IEEE Signal Processing Letters 2015",
    block=4,
    coefficients="significance",
    quantiser="rd",
    threshold=0.9,
    lambda_=0.5,
    edge_choice="rd",
)
intra = family(
    "Chao, Ortega and Yea, ICASSP 2016",
    "hevc/uniform/dct",
    coefficients="agp",
    quantiser="rd",
    threshold=1.0,
    edge_weight=0.03,
)
depth = family(
    "Chao, Ortega, Hu and Cheung, PCS 2015",
    "h264/uniform/dct",
    coefficients="significance",
    quantiser="rd",
    split="sampling",
    coarsening="two-hop",
)
SIXTEENTHS, LABELS_AROUND = Revision("precision", "sixteenths"), Revision("labels", "around")

BUILT_IN = {
    "dct": weights(1, "The DCT with DC prediction"),
    "ip-adst": weights(2, "The DCT, or prediction with the ADST", "vertical/uniform/adst", "horizontal/uniform/adst"),
    "gwp-gft": weights(3, "The DCT, or the GFT with predicted weights", "dc/from-row/gft", "dc/from-column/gft"),
    "ip-gwp-ggft": weights(
        4,
        "The DCT, or prediction of both samples and weights with the generalised GFT",
        "vertical/from-row/ggft",
        "horizontal/from-column/ggft",
    ),
    "pintra-ggft": clusters(
        5, "Prediction with cluster means, and the generalised GFT", "cluster-means/clusters/ggft"
    ).revised(SIXTEENTHS, LABELS_AROUND, Revision("paths", "branching")),
    "eintra-gft": clusters(6, "Edge-aware prediction and the GFT", "edge-aware/clusters/gft").revised(
        SIXTEENTHS, LABELS_AROUND
    ),
    "eintra-adst": clusters(7, "Edge-aware prediction and the ADST", "edge-aware/uniform/adst").revised(SIXTEENTHS),
    "eintra-dct": clusters(8, "Edge-aware prediction and the DCT", "edge-aware/uniform/dct").revised(SIXTEENTHS),
    "lifting": intra(
        9, "Lifting with the GMRF split and re-connection", "hevc/contour/lifting", split="gmrf", reconnection="kron"
    ),
    "lifting-maxcut-kron": intra(
        10, "Lifting with the MaxCut split and re-connection", "hevc/contour/lifting", reconnection="kron"
    ),
    "lifting-maxcut": intra(11, "Lifting with the MaxCut split and two-hop graphs", "hevc/contour/lifting").revised(
        Revision("coarsening", "two-hop", unless="neighbours")
    ),
    "intra-gft": intra(12, "HEVC prediction, then the DCT or the GFT around one contour", "hevc/contour/gft"),
    "intra-dct": intra(13, "HEVC prediction and the DCT"),
    "depth-lifting": depth(14, "Lifting with the optimised-sampling split", "h264/edges/lifting"),
    "depth-lifting-maxcut": depth(15, "Lifting with the MaxCut split", "h264/edges/lifting", split="maxcut"),
    "depth-gft": depth(16, "H.264 prediction, then the DCT or the GFT around sent edges", "h264/edges/gft"),
    "depth-dct": depth(17, "H.264 prediction and the DCT"),
    "depth-lifting-trained": depth(18, "Lifting on one of 124 trained graphs", "h264/trained/lifting"),
    "depth-gft-trained": depth(19, "The GFT of one of 124 trained graphs", "h264/trained/gft"),
}
