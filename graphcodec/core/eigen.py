"""Eigenvectors of small symmetric matrices from + − × ÷ √ in a fixed order, so that every machine gets the same bits.

Householder reflections make the matrix tridiagonal, and implicit QR steps with Wilkinson's shift make it diagonal
(Golub and Van Loan, Matrix Computations, section 8.3). Matrices are Laplacians: their eigenvalues lie in [0, 16).
Vectors are rows, in the order in which they converge, and the first entry that is not negligible is positive.
"""

import cython
from cython.cimports.graphcodec.core.eigen import MOST_ROWS, MOST_VALUES
from cython.cimports.libc.math import fabs, sqrt

NEGLIGIBLE = cython.declare(cython.double, 1e-6)
SIGNIFICANT_ENTRY = cython.declare(cython.double, 1e-4)
MOST_STEPS_PER_VALUE = cython.declare(cython.int, 30)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def qr_step(
    count: cython.int,
    first: cython.int,
    last: cython.int,
    diagonal: cython.p_double,
    beside: cython.p_double,
    vectors: cython.p_double,
) -> cython.void:
    """Chase a bulge from row `first` to row `last` with Givens rotations."""
    half: cython.double = 0.5 * (diagonal[last - 1] - diagonal[last])
    square: cython.double = beside[last - 1] * beside[last - 1]
    root: cython.double = sqrt(half * half + square)
    kept: cython.double = diagonal[first] - diagonal[last] + square / (half + root if half >= 0 else half - root)
    bulge: cython.double = beside[first]
    row: cython.int
    column: cython.int
    for row in range(first, last):
        square = kept * kept + bulge * bulge
        if square < 1e-200:
            return
        # The root and the reciprocal do not wait for each other.
        length: cython.double = sqrt(square)
        reciprocal: cython.double = 1.0 / square
        cosine: cython.double = kept * reciprocal * length
        sine: cython.double = bulge * reciprocal * length
        if row > first:
            beside[row - 1] = length
        mixed: cython.double = sine * (diagonal[row + 1] - diagonal[row]) + 2.0 * cosine * beside[row]
        diagonal[row] += sine * mixed
        diagonal[row + 1] -= sine * mixed
        kept = cosine * mixed - beside[row]
        beside[row] = kept
        if row + 1 < last:
            bulge = sine * beside[row + 1]
            beside[row + 1] *= cosine
        pair: cython.p_double = vectors + row * count
        for column in range(count):
            upper: cython.double = pair[column]
            lower: cython.double = pair[count + column]
            pair[column] = cosine * upper + sine * lower
            pair[count + column] = cosine * lower - sine * upper


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def diagonalise(
    count: cython.int, diagonal: cython.p_double, beside: cython.p_double, vectors: cython.p_double
) -> cython.void:
    last: cython.int = count - 1
    steps_left: cython.int = MOST_STEPS_PER_VALUE * count
    while last > 0 and steps_left:
        first: cython.int = last
        while first > 0 and fabs(beside[first - 1]) > NEGLIGIBLE:
            first -= 1
        if first == last:
            last -= 1
            continue
        steps_left -= 1
        if count == 8:  # a constant lets the compiler unroll the usual case
            qr_step(8, first, last, diagonal, beside, vectors)
        else:
            qr_step(count, first, last, diagonal, beside, vectors)
    row: cython.int
    column: cython.int
    for row in range(count):
        vector: cython.p_double = vectors + row * count
        column = 0
        while column + 1 < count and fabs(vector[column]) < SIGNIFICANT_ENTRY:
            column += 1
        sign: cython.double = -1.0 if vector[column] < 0 else 1.0
        for column in range(count):
            vector[column] *= sign


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def set_identity(count: cython.int, matrix: cython.p_double) -> cython.void:
    entry: cython.int
    for entry in range(count * count):
        matrix[entry] = 0.0
    for entry in range(count):
        matrix[entry * (count + 1)] = 1.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def combine_rows(
    count: cython.int, first: cython.int, factors: cython.p_double, matrix: cython.p_double, out: cython.p_double
) -> cython.void:
    """out = factors × matrix, over the rows and columns from `first`."""
    row: cython.int
    column: cython.int
    for column in range(first, count):
        out[column] = 0.0
    for row in range(first, count):
        factor: cython.double = factors[row]
        for column in range(first, count):
            out[column] += factor * matrix[row * count + column]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def reflect(count: cython.int, pivot: cython.int, matrix: cython.p_double) -> cython.double:
    """Clear row `pivot` past its first neighbour with I − v vᵀ. Leave v in that row and return the neighbour."""
    first: cython.int = pivot + 1
    normal: cython.p_double = matrix + pivot * count
    image = cython.declare(cython.double[MOST_ROWS])
    row: cython.int
    column: cython.int
    square: cython.double = 0.0
    for column in range(first, count):
        square += normal[column] * normal[column]
    neighbour: cython.double = -sqrt(square) if normal[first] > 0 else sqrt(square)
    scale: cython.double = 1.0 / sqrt(square - normal[first] * neighbour) if square > 1e-40 else 0.0
    normal[first] -= neighbour
    for column in range(first, count):
        normal[column] *= scale
    combine_rows(count, first, normal, matrix, image)
    overlap: cython.double = 0.0
    for column in range(first, count):
        overlap += normal[column] * image[column]
    for column in range(first, count):
        image[column] -= 0.5 * overlap * normal[column]
    for row in range(first, count):
        along: cython.double = normal[row]
        across: cython.double = image[row]
        for column in range(first, count):
            matrix[row * count + column] -= along * image[column] + across * normal[column]
    return neighbour


def solve_tridiagonal(
    count: cython.int, diagonal: cython.p_double, beside: cython.p_double, vectors: cython.p_double
) -> cython.void:
    """`beside[i]` couples i and i + 1, and is destroyed. The eigenvalues replace the diagonal."""
    set_identity(count, vectors)
    diagonalise(count, diagonal, beside, vectors)


def solve_symmetric(
    count: cython.int, matrix: cython.p_double, values: cython.p_double, vectors: cython.p_double
) -> cython.void:
    """For at most MOST_ROWS rows. The matrix is destroyed."""
    beside = cython.declare(cython.double[MOST_ROWS])
    image = cython.declare(cython.double[MOST_ROWS])
    pivot: cython.int
    row: cython.int
    column: cython.int
    for pivot in range(count):
        values[pivot] = matrix[pivot * (count + 1)]
        if pivot + 1 < count:
            beside[pivot] = reflect(count, pivot, matrix)
    # Multiplying the reflections from the last to the first touches only a growing corner.
    set_identity(count, vectors)
    for pivot in range(count - 2, -1, -1):
        normal: cython.p_double = matrix + pivot * count
        combine_rows(count, pivot + 1, normal, vectors, image)
        for row in range(pivot + 1, count):
            along: cython.double = normal[row]
            for column in range(pivot + 1, count):
                vectors[row * count + column] -= along * image[column]
    for row in range(count):
        for column in range(row):
            swapped: cython.double = vectors[row * count + column]
            vectors[row * count + column] = vectors[column * count + row]
            vectors[column * count + row] = swapped
    diagonalise(count, values, beside, vectors)


def rank_values(count: cython.int, values: cython.p_double, ranks: cython.p_int) -> cython.void:
    """The place of each value in rising order, to the nearest 2⁻¹⁸; ties go by index.

    The count is a multiple of 4 up to MOST_VALUES.
    """
    keys = cython.declare(cython.int[MOST_VALUES])
    index: cython.int
    other: cython.int
    for index in range(count):
        keys[index] = cython.cast(cython.int, values[index] * 262144.0 + 0.5) * MOST_VALUES + index
    # Counting has no branch to mispredict, and beats sorting at these sizes.
    for index in range(0, count, 4):
        first: cython.int = 0
        second: cython.int = 0
        third: cython.int = 0
        fourth: cython.int = 0
        for other in range(count):
            first += keys[other] < keys[index]
            second += keys[other] < keys[index + 1]
            third += keys[other] < keys[index + 2]
            fourth += keys[other] < keys[index + 3]
        ranks[index], ranks[index + 1], ranks[index + 2], ranks[index + 3] = first, second, third, fourth
