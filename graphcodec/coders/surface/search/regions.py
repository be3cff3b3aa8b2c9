"""The encoder's decisions about whole regions: which are not worth their contour, and which are 0 throughout."""

import numpy as np

from graphcodec.coders.surface.format.lattice import Cell, Lattice

# What a region costs in bits: each link of its border, its start and value, and the value alone.
LINK_BITS = 1.2
REGION_BITS = 12
ROOT_BITS = 8


def absorb_regions(lattice: Lattice, picture: np.ndarray, error_per_bit: float) -> int:
    """Join regions to a neighbour where that saves more in bits than it adds in error; `picture` follows."""
    labels, count = lattice.regions()
    flat_labels, flat = labels.ravel(), picture.ravel()
    left, upper = (
        np.flatnonzero(lattice.left_links() == int(Cell.CUT)),
        np.flatnonzero(lattice.upper_links() == int(Cell.CUT)),
    )
    after, before = np.concatenate([left, upper]), np.concatenate([left - 1, upper - lattice.width])
    inside, outside = np.concatenate([after, before]), np.concatenate([before, after])
    pairs, border = np.unique(flat_labels[inside].astype(np.int64) * count + flat_labels[outside], return_inverse=True)
    region, neighbour = np.divmod(pairs, max(count, 1))
    length, jumps = np.bincount(border), flat[outside] - flat[inside]
    area = np.bincount(flat_labels + 1)[1:]
    added_error = area[region] * np.bincount(border, jumps**2) / np.maximum(length, 1)
    gain = LINK_BITS * length + REGION_BITS - added_error / error_per_bit
    is_smaller = (area[region] < area[neighbour]) | ((area[region] == area[neighbour]) & (region > neighbour))
    worthwhile = np.flatnonzero((gain > 0) & is_smaller)
    worthwhile = worthwhile[np.argsort(-gain[worthwhile], kind="stable")]
    chosen = worthwhile[np.unique(region[worthwhile], return_index=True)[1]]
    # A region that takes another in waits for the next round, when its new size is known.
    chosen = chosen[~np.isin(region[chosen], neighbour[chosen])]
    shifts = np.zeros(count + 1, np.float32)
    shifts[region[chosen]] = (np.bincount(border, jumps) / np.maximum(length, 1))[chosen]
    picture += shifts[labels]
    opened = np.logical_or(*np.isin(border, chosen).reshape(2, -1))
    lattice.left_links().flat[left[opened[: len(left)]]] = Cell.OPEN
    lattice.upper_links().flat[upper[opened[len(left) :]]] = Cell.OPEN
    return len(chosen)


def mark_zero_regions(lattice: Lattice, samples: np.ndarray, error_per_bit: float) -> None:
    """Stereo maps keep their holes at 0. A flag is cheaper than a root, and loses nothing."""
    labels, count = lattice.regions()
    area = np.bincount(labels.ravel() + 1, minlength=count + 1)[1:]
    total = np.bincount(labels.ravel() + 1, samples.ravel(), minlength=count + 1)[1:]
    kinds = np.where(total**2 < ROOT_BITS * error_per_bit * area, Cell.ZERO, Cell.SURFACE)
    lattice.pixels()[...] = np.append(kinds, Cell.HOLE).astype(np.uint8)[labels]
