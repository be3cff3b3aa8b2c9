"""The ladder of efforts: which tools a tile may use, and how widely the encoder searches among them."""

import math
from dataclasses import dataclass, replace

from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]


@dataclass(frozen=True, kw_only=True)
class Breadth:
    presearch_modes: int  # that the presearch tries in each rectangle
    lookahead: float  # how much worse a split may look at first sight and still be followed further
    margin: float  # how much worse than the presearch's best a split may be and still be coded
    cutoff: float  # how far behind, in roots of the cost still to come, a split may fall before it is dropped
    splits: int  # the most that are coded at a node
    likely_modes: int  # tried because the model expects them
    spaced_modes: int  # tried all round the compass
    refinements: int  # rounds of turning the best modes by one direction
    modes: int  # whose transforms are tried
    transforms: int  # tried for each mode, likeliest first
    finalists: int  # that are quantised
    priced_finalists: int  # whose levels are priced by the network


@dataclass(frozen=True, kw_only=True)
class TextureEffort:
    tools: int
    restoration: int  # stages of the restoration filter
    breadth: Breadth
    reach: int = 0  # of the matching, as in the header
    # Where the search takes more work than this for each sample, it falls back on ever narrower ones.
    most_work: float = math.inf
    fallbacks: tuple[Breadth, ...] = ()


QUICK = Tool.TIED_PATHS | Tool.ROTATING | Tool.DEBLOCKING
OBLONG = QUICK | Tool.HALVES | Tool.THIRDS | Tool.UNLINKED_PATHS
NEURAL = OBLONG | Tool.NEURAL_PREDICTION | Tool.LEVEL_NETWORK
WEIGHTED = NEURAL | Tool.WEIGHTED_PATHS
EVERYTHING = WEIGHTED | Tool.MATCHING | Tool.LEARNING

# Each effort's search, by what it changes in the one before.
BREADTHS = {
    1: Breadth(
        presearch_modes=2,
        lookahead=0.0,
        margin=0.3,
        cutoff=0.3,
        splits=2,
        likely_modes=2,
        spaced_modes=0,
        refinements=1,
        modes=1,
        transforms=4,
        finalists=2,
        priced_finalists=0,
    )
}
BREADTHS[2] = replace(BREADTHS[1], presearch_modes=3, likely_modes=4, modes=2, transforms=6)
BREADTHS[3] = replace(BREADTHS[2], margin=0.8, cutoff=0.2, splits=3, transforms=8, finalists=3)
BREADTHS[4] = replace(
    BREADTHS[3],
    presearch_modes=5,
    lookahead=0.2,
    margin=1.3,
    cutoff=0.05,
    splits=4,
    modes=3,
    transforms=10,
    priced_finalists=2,
)
BREADTHS[5] = replace(BREADTHS[4], lookahead=0.5, margin=1.2, cutoff=0.32, modes=4, finalists=5, priced_finalists=3)
BREADTHS[6] = replace(BREADTHS[5], margin=1.5, cutoff=0.5, likely_modes=6, transforms=13, finalists=6)
BREADTHS[7] = replace(
    BREADTHS[6],
    lookahead=0.7,
    margin=1.7,
    cutoff=0.65,
    splits=5,
    spaced_modes=4,
    modes=5,
    finalists=8,
    priced_finalists=4,
)
BREADTHS[8] = replace(
    BREADTHS[7],
    presearch_modes=7,
    lookahead=1.0,
    margin=1.9,
    cutoff=0.8,
    splits=6,
    likely_modes=8,
    modes=6,
    finalists=10,
    priced_finalists=5,
)
BREADTHS[9] = replace(
    BREADTHS[8],
    lookahead=1.2,
    margin=2.3,
    cutoff=1.0,
    likely_modes=10,
    spaced_modes=8,
    modes=8,
    finalists=14,
    priced_finalists=8,
)


def paced(effort: TextureEffort, widest: int, narrowest: int, most_work: float) -> TextureEffort:
    fallbacks = tuple(BREADTHS[number] for number in range(widest - 1, narrowest - 1, -1))
    return replace(effort, breadth=BREADTHS[widest], fallbacks=fallbacks, most_work=most_work)


EFFORTS = {
    1: TextureEffort(tools=QUICK, restoration=0, breadth=BREADTHS[1]),
    2: TextureEffort(tools=OBLONG, restoration=0, breadth=BREADTHS[2]),
    3: TextureEffort(tools=NEURAL, restoration=0, breadth=BREADTHS[3]),
    4: TextureEffort(tools=WEIGHTED, restoration=1, breadth=BREADTHS[4]),
    5: TextureEffort(tools=WEIGHTED, restoration=1, breadth=BREADTHS[5]),
}
FULL = TextureEffort(tools=EVERYTHING, restoration=3, breadth=BREADTHS[9], reach=1)
EFFORTS[6] = paced(replace(FULL, restoration=2, reach=0), 6, 5, 150)
EFFORTS |= {effort: paced(FULL, effort, 5, work) for effort, work in ((7, 220), (8, 330), (9, 500))}

# Sensor depth gains more than a photograph from the last tools, which cost the encoder little.
SENSOR_EFFORTS = EFFORTS | {
    4: replace(FULL, breadth=BREADTHS[4], reach=0),
    5: paced(replace(FULL, reach=0), 7, 5, 25),
    6: paced(FULL, 7, 5, 150),
}


@dataclass(frozen=True)
class SoftEffort:
    layer: TextureEffort
    sizes: tuple[int, ...] = (8, 6, 5, 4, 3, 2)  # that are tried in turn, in eighths


# Soft depth has few blocks, and gains much more than a photograph from a wide search.
SOFT_EFFORTS = {effort: SoftEffort(EFFORTS[effort], (8, 4, 2)) for effort in (1, 2)}
SOFT_EFFORTS[3] = SoftEffort(EFFORTS[3])
SOFT_EFFORTS[4] = SoftEffort(paced(replace(FULL, tools=WEIGHTED), 5, 4, 6))
# At steep edges, where the work goes, a search narrower than that of effort 6 loses much.
SOFT_EFFORTS |= {
    effort: SoftEffort(paced(FULL, 9, 6, work)) for effort, work in ((5, 40), (6, 60), (7, 100), (8, 200), (9, 500))
}
