# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""Transforms of grid graphs that are the product of two paths, with trained rotations of their low frequencies."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.texture.format.patch import CORNER, NEAR, View
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST, MOST_SAMPLES
from cython.cimports.graphcodec.coders.texture.format.scalars import whole_log
from cython.cimports.graphcodec.coders.texture.format.scans import MOST_KEPT, scan_for
from cython.cimports.graphcodec.coders.texture.format.separable import (
    FIRST_ROTATED,
    FIRST_TIED,
    FIRST_WEIGHTED,
    FIXED,
    FREE,
    HALFWAY,
    IDENTITY,
    LONGEST_WEIGHTED,
    ROTATED,
    ROTATION_GROUPS,
    ROTATIONS,
    TIED,
    TIED_AT_END,
    TRANSFORM_COUNT,
    UNLINKED,
    WEIGHTED,
    Basis,
    mixed_count,
)
from cython.cimports.graphcodec.core.eigen import rank_values, solve_tridiagonal
from cython.cimports.graphcodec.core.memory import float_address
from cython.cimports.graphcodec.core.vector import active
from cython.cimports.libc.string import memset

# The paths across and down the view, for each transform.
ACROSS = cython.declare(cython.int[TRANSFORM_COUNT])
DOWN = cython.declare(cython.int[TRANSFORM_COUNT])
for number, paths in enumerate(
    [(TIED, TIED), (FREE, TIED), (TIED, FREE), (TIED_AT_END, TIED), (TIED, TIED_AT_END), (TIED_AT_END, TIED_AT_END),
     (WEIGHTED, TIED), (WEIGHTED, FREE), (UNLINKED, UNLINKED)], FIRST_TIED
):  # fmt: skip
    ACROSS[number], DOWN[number] = paths
# A difference of this many steps between neighbours halves the weight of their link.
WEAKENING = cython.declare(cython.double, 1.5)


def solve_path(count: cython.int, links: cython.p_double, tied: cython.int, matrices: cython.p_float) -> cython.void:
    """The eigenvectors of a path's Laplacian, with a unit self-loop at the node `tied` if that is not -1."""
    values = cython.declare(cython.double[LARGEST])
    beside = cython.declare(cython.double[LARGEST])
    vectors = cython.declare(cython.double[MOST_SAMPLES])
    ranks = cython.declare(cython.int[LARGEST])
    for node in range(count):
        beside[node] = -links[node] if node + 1 < count else 0
        values[node] = (node == tied) - beside[node] + (links[node - 1] if node else 0)
    solve_tridiagonal(count, values, beside, vectors)
    rank_values(count, values, ranks)
    for row in range(count):
        for node in range(count):
            entry: cython.double = vectors[row * count + node]
            matrices[ranks[row] * count + node] = matrices[(count + node) * count + ranks[row]] = entry


@cython.cfunc
def solve_fixed_paths() -> None:
    links = cython.declare(cython.double[LARGEST])
    for path in range(WEIGHTED):
        for node in range(LARGEST):
            links[node] = path != UNLINKED
        for size in range(5 if path == FREE else 4):
            tied = 0 if path == TIED else (4 << size) - 1 if path == TIED_AT_END else -1
            solve_path(4 << size, links, tied, FIXED[path][size])


solve_fixed_paths()


def fits(transform: cython.int, width: cython.int, height: cython.int) -> cython.bint:
    if transform < FIRST_TIED or transform >= FIRST_ROTATED:
        return True
    if transform == IDENTITY:
        return max(width, height) <= LONGEST_WEIGHTED
    return max(width, height) <= MOST_KEPT and (transform < FIRST_WEIGHTED or width <= LONGEST_WEIGHTED)


def rotation_set(view: cython.pointer[View], group: cython.int) -> cython.int:
    """Rotations are trained for each group of directions and for 4 × 4, flat, thin, small and large blocks."""
    shape: cython.int = 3 + (view.area > 128)
    if min(view.width, view.height) == 4:
        shape = (view.width > 4) + 2 * (view.height > 4)
    return shape * ROTATION_GROUPS + group


def plain_basis(width: cython.int, height: cython.int) -> Basis:
    across, down = FIXED[FREE][whole_log(width) - 2], FIXED[FREE][whole_log(height) - 2]
    return Basis(width, height, scan_for(width, height), across, down, cython.NULL)


def rotate(basis: cython.pointer[Basis], coefficients: cython.p_float, back: cython.bint) -> cython.void:
    before = cython.declare(cython.float[ROTATED])
    after = cython.declare(cython.float[ROTATED])
    memset(before, 0, cython.sizeof(before))
    memset(after, 0, cython.sizeof(after))
    count, stops = mixed_count(basis.scan), basis.scan.stops
    for index in range(count):
        before[index] = coefficients[stops[index].place]
    active.sparse_multiply_add(after, before, basis.rotation + (0 if back else ROTATED * ROTATED), count, ROTATED)
    for index in range(count):
        coefficients[stops[index].place] = after[index]


def forward(basis: cython.pointer[Basis], samples: cython.p_float, coefficients: cython.p_float) -> cython.void:
    """The coefficients come out row by row, as wide and tall as the scan."""
    half = cython.declare(cython.float[HALFWAY])
    width, height, kept = basis.width, basis.height, basis.scan.width
    active.multiply(half, samples, width, basis.across + width * width, width, height, width, kept)
    active.multiply(coefficients, basis.down, height, half, kept, basis.scan.height, height, kept)
    if basis.rotation:
        rotate(basis, coefficients, False)


def inverse(
    basis: cython.pointer[Basis], coefficients: cython.p_float, count: cython.int, samples: cython.p_float
) -> cython.void:
    """For coefficients that are zero after the first `count` in the scan. They are overwritten."""
    half = cython.declare(cython.float[HALFWAY])
    width, height, scan = basis.width, basis.height, basis.scan
    if basis.rotation:
        rotate(basis, coefficients, True)
        count = max(count, mixed_count(scan))
    diagonals = scan.stops[count - 1].x + scan.stops[count - 1].y + 1
    rows, columns = min(diagonals, scan.height), min(diagonals, scan.width)
    active.multiply(half, coefficients, scan.width, basis.across, width, (rows + 3) & ~3, columns, width)
    active.multiply(samples, basis.down + height * height, height, half, width, height, rows, width)


def pair_rotations(stored: np.ndarray) -> np.ndarray:
    """Each rotation beside its transpose, after a Newton step that undoes the harm of storing it in float16."""
    paired = np.ascontiguousarray(np.stack([stored, stored.swapaxes(2, 3)], 2))
    work = np.empty((2, ROTATED, ROTATED), np.float32)
    gram = float_address(work)
    size = ROTATED * ROTATED
    for pair in paired.reshape(-1, 2, ROTATED, ROTATED):
        plain = float_address(pair)
        active.multiply(gram, plain, ROTATED, plain + size, ROTATED, ROTATED, ROTATED, ROTATED)
        active.multiply(gram + size, gram, ROTATED, plain, ROTATED, ROTATED, ROTATED, ROTATED)
        pair[0] += (pair[0] - work[1]) / 2
        pair[1] = pair[0].T
    return paired


class Bases:
    """The transforms of one block at a time. `rotations` is [set][rotation][plain, transposed][32][32]."""

    def __init__(self, rotations: np.ndarray) -> None:
        self.table = rotations
        self.rotations = float_address(rotations)

    def reset(self) -> cython.void:
        self.solved[0] = self.solved[1] = False

    def weighted_path(self, view: cython.pointer[View]) -> cython.p_float:
        """A path across the view whose links are weak where the line above has an edge: Cauchy weights."""
        links = cython.declare(cython.double[LONGEST_WEIGHTED])
        if not self.solved[view.turned]:
            self.solved[view.turned] = True
            line = view.lines[NEAR] + CORNER
            for x in range(view.width - 1):
                difference: cython.double = (line[x + 1] - line[x]) / WEAKENING
                links[x] = 0.02 + 1 / (1 + difference * difference)
            solve_path(view.width, links, -1, self.weighted[view.turned])
        return self.weighted[view.turned]

    def choose(self, view: cython.pointer[View], transform: cython.int, group: cython.int) -> Basis:
        basis = plain_basis(view.width, view.height)
        if transform >= FIRST_ROTATED:
            number = rotation_set(view, group) * ROTATIONS + transform - FIRST_ROTATED
            basis.rotation = self.rotations + number * 2 * ROTATED * ROTATED
        elif transform >= FIRST_TIED:
            basis.down = FIXED[DOWN[transform]][whole_log(view.height) - 2]
            if ACROSS[transform] == WEIGHTED:
                basis.across = self.weighted_path(view)
            else:
                basis.across = FIXED[ACROSS[transform]][whole_log(view.width) - 2]
        return basis
