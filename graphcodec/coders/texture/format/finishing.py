"""The filters that follow a tile's blocks, and the syntax that steers them."""

from collections.abc import Callable

import numpy as np

from graphcodec.coders.texture.format.deblock import deblock
from graphcodec.coders.texture.format.header import TextureHeader
from graphcodec.coders.texture.format.plane import Plane
from graphcodec.coders.texture.format.restoration import restore
from graphcodec.coders.texture.format.tree import Tool  # type: ignore[attr-defined]
from graphcodec.core.range_coder import Coder, Section
from graphcodec.tables import TableSet

# The share of restoration's change that is applied is sent in eighths. With none, the decoder skips the work.
SHARE_BITS = 4
SHARE_STEP = 1 / 8

# What a writer gives: the code of the share, for a plane, its picture so far and the whole change.
ShareChooser = Callable[[Plane, np.ndarray, np.ndarray], int]


def code_restoration(
    coder: Coder,
    plane: Plane,
    picture: np.ndarray,
    guide: np.ndarray | None,
    stages: int,
    table_set: TableSet,
    choose_share: ShareChooser | None,
) -> np.ndarray:
    change, wanted = None, 0
    if choose_share:
        change = restore(plane, picture, guide, stages, table_set) - picture
        wanted = choose_share(plane, picture, change)
    share = coder.raw(wanted, SHARE_BITS) * SHARE_STEP
    if not share:
        return picture
    if change is None:
        change = restore(plane, picture, guide, stages, table_set) - picture
    change *= np.float32(share)
    return np.add(change, picture, out=change)


def code_filters(
    coder: Coder,
    planes: list[Plane],
    header: TextureHeader,
    table_set: TableSet,
    choose_share: ShareChooser | None = None,
) -> list[np.ndarray]:
    """The finished picture of each plane. The first guides the others."""
    pictures: list[np.ndarray] = []
    for plane in planes:
        picture = deblock(plane) if header.tools & Tool.DEBLOCKING else plane.arrays["picture"]
        if header.restoration:
            guide = pictures[0] if pictures else None
            picture = code_restoration(coder, plane, picture, guide, header.restoration, table_set, choose_share)
        pictures.append(picture)
    coder.charge(Section.FILTERS)
    return pictures
