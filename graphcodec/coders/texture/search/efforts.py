"""The ladder of efforts: which tools a tile may use, and how widely the encoder searches among them."""

from dataclasses import dataclass

from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Breadth:
    scout_modes: int  # that the scout tries in each rectangle
    lookahead: float  # how much worse a split may look at first sight and still be scouted further
    margin: float  # how much worse than the scout's best a split may be and still be coded
    hope: float  # how much luck a split that is falling behind may count on
    splits: int  # the most that are coded at a node
    likely_modes: int  # tried because the model expects them
    spaced_modes: int  # tried all round the compass
    refinements: int  # rounds of turning the best modes by one direction
    modes: int  # whose transforms are tried
    transforms: int  # tried for each mode, likeliest first
    finalists: int  # that are quantised
    exact_finalists: int  # whose levels are priced by the network


@dataclass(frozen=True)
class TextureEffort:
    tools: int
    restoration: int  # stages of the restoration filter
    breadth: Breadth
    reach: int = 0  # of the matching, as in the header


QUICK = Tool.TIED_PATHS | Tool.ROTATING | Tool.DEBLOCKING
OBLONG = QUICK | Tool.HALVES | Tool.THIRDS | Tool.UNLINKED_PATHS
NEURAL = OBLONG | Tool.NEURAL_PREDICTION | Tool.LEVEL_NETWORK
WEIGHTED = NEURAL | Tool.WEIGHTED_PATHS
EVERYTHING = WEIGHTED | Tool.MATCHING | Tool.LEARNING

EFFORTS = {
    1: TextureEffort(QUICK, 0, Breadth(2, 0.0, 0.3, 0.3, 2, 2, 0, 1, 1, 4, 2, 0)),
    2: TextureEffort(OBLONG, 0, Breadth(3, 0.0, 0.3, 0.3, 2, 4, 0, 1, 2, 6, 2, 0)),
    3: TextureEffort(NEURAL, 0, Breadth(3, 0.0, 0.8, 0.2, 3, 4, 0, 1, 2, 8, 3, 0)),
    4: TextureEffort(WEIGHTED, 1, Breadth(5, 0.2, 1.3, 0.05, 4, 4, 0, 1, 3, 10, 3, 2)),
    5: TextureEffort(WEIGHTED, 1, Breadth(5, 0.5, 1.2, 0.32, 4, 4, 0, 1, 4, 10, 5, 3)),
    6: TextureEffort(EVERYTHING, 2, Breadth(5, 0.5, 1.5, 0.5, 4, 6, 0, 1, 4, 13, 6, 3)),
    7: TextureEffort(EVERYTHING, 3, Breadth(5, 0.7, 1.7, 0.65, 5, 6, 4, 1, 5, 13, 8, 4), reach=1),
    8: TextureEffort(EVERYTHING, 3, Breadth(7, 1.0, 1.9, 0.8, 6, 8, 4, 1, 6, 13, 10, 5), reach=1),
    9: TextureEffort(EVERYTHING, 3, Breadth(7, 1.2, 2.3, 1.0, 6, 10, 8, 1, 8, 13, 14, 8), reach=1),
}
