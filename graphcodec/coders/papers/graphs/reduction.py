"""Small dense graphs, and the ways to make a coarser one from the nodes that are kept."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.papers.engine.block import LEFT, MOST_NODES, UP
from cython.cimports.graphcodec.coders.papers.graphs.reduction import Graph
from cython.cimports.libc.string import memset

# Weaker links are dropped, which keeps every product and quotient of weights far from underflow.
FAINTEST_LINK = cython.declare(cython.double, 1e-12)
THREE_HOP_SHARE = cython.declare(cython.double, 0.5)


def load_grid(graph: cython.pointer[Graph], size: cython.int, links: cython.p_double) -> cython.void:
    """The 4-connected graph of a block, without self-loops."""
    graph.count = size * size
    pixel: cython.int
    for pixel in range(graph.count):
        graph.pixels[pixel] = pixel
        memset(graph.weights[pixel], 0, graph.count * cython.sizeof(cython.double))
        if pixel % size:
            graph.weights[pixel][pixel - 1] = graph.weights[pixel - 1][pixel] = links[2 * pixel + LEFT]
        if pixel >= size:
            graph.weights[pixel][pixel - size] = graph.weights[pixel - size][pixel] = links[2 * pixel + UP]


def load_array(graph: cython.pointer[Graph], weights: object) -> cython.int:
    matrix = np.asarray(weights)
    if len(matrix) > MOST_NODES:
        raise ValueError("too many nodes")
    graph.count = len(matrix)
    for node in range(graph.count):
        graph.pixels[node] = node
        for other in range(graph.count):
            graph.weights[node][other] = matrix[node, other]
    return 0


def degree(graph: cython.pointer[Graph], node: cython.int) -> cython.double:
    total: cython.double = 0.0
    other: cython.int
    for other in range(graph.count):
        total += graph.weights[node][other]
    return total


def list_component(
    graph: cython.pointer[Graph], first: cython.int, seen: cython.pointer[cython.bint], members: cython.p_int
) -> cython.int:
    """List and mark the nodes connected to `first`, breadth first. Returns their number."""
    members[0] = first
    seen[first] = True
    count: cython.int = 1
    done: cython.int = 0
    other: cython.int
    while done < count:
        for other in range(graph.count):
            if graph.weights[members[done]][other] > 0.0 and not seen[other]:
                seen[other] = True
                members[count] = other
                count += 1
        done += 1
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def add_row(graph: cython.pointer[Graph], target: cython.int, source: cython.int) -> cython.void:
    """Replace the link from `target` to `source` by shares of the source's row."""
    factor: cython.double = graph.weights[target][source]
    other: cython.int
    if factor > 0.0:
        for other in range(graph.count):
            graph.weights[target][other] += factor * graph.weights[source][other]
        graph.weights[target][source] = graph.weights[target][target] = 0.0


def eliminate(graph: cython.pointer[Graph]) -> cython.void:
    """Kron reduction in place, by one star-mesh transform for each node that is not kept.

    The row of such a node is left holding its links, divided by their sum, to the nodes that were still there.
    """
    node: cython.int
    other: cython.int
    for node in range(graph.count):
        if graph.kept[node]:
            continue
        total: cython.double = max(degree(graph, node), 1e-100)
        for other in range(graph.count):
            graph.weights[node][other] /= total
        for other in range(graph.count):
            if graph.kept[other] or other > node:
                add_row(graph, other, node)


def reconnect(eliminated: cython.pointer[Graph]) -> cython.void:
    """After `eliminate`, give each other node its links in the Kron reduction to itself and the kept nodes.

    They are divided by their sum, which makes them the rows of −L_PP⁻¹ L_PU.
    """
    node: cython.int
    later: cython.int
    for node in range(eliminated.count - 1, -1, -1):
        for later in range(node + 1, eliminated.count):
            if not eliminated.kept[node] and not eliminated.kept[later]:
                add_row(eliminated, node, later)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def nearest_kept(graph: cython.pointer[Graph], node: cython.int) -> cython.int:
    nearest: cython.int = node
    other: cython.int
    for other in range(graph.count):
        if graph.kept[other] and graph.weights[node][other] > graph.weights[node][nearest]:
            nearest = other
    return nearest


def bridge_gaps(graph: cython.pointer[Graph], joined: cython.pointer[Graph]) -> cython.void:
    """Add the paths of three hops. Without them a sparse update set falls apart, and each piece costs a DC."""
    nearest = cython.declare(cython.int[MOST_NODES])
    node: cython.int
    other: cython.int
    for node in range(graph.count):
        nearest[node] = node if graph.kept[node] else nearest_kept(graph, node)
        for other in range(node):
            start: cython.int = nearest[node]
            end: cython.int = nearest[other]
            if graph.weights[node][other] > 0.0 and start != end and joined.weights[start][end] == 0.0:
                weight: cython.double = (
                    graph.weights[start][node] * graph.weights[node][other] * graph.weights[other][end]
                )
                joined.weights[start][end] = joined.weights[end][start] = THREE_HOP_SHARE * weight


def join_two_hops(graph: cython.pointer[Graph], joined: cython.pointer[Graph]) -> cython.void:
    """Link kept nodes by the mean over their paths of one or two hops, each the product of its weights."""
    paths = cython.declare(cython.int[MOST_NODES])
    node: cython.int
    middle: cython.int
    other: cython.int
    for node in range(graph.count):
        if not graph.kept[node]:
            continue
        row: cython.p_double = joined.weights[node]
        for other in range(graph.count):
            row[other] = graph.weights[node][other]
            paths[other] = row[other] > 0.0
        for middle in range(graph.count):
            first_hop: cython.double = graph.weights[node][middle]
            if first_hop > 0.0:
                for other in range(graph.count):
                    row[other] += first_hop * graph.weights[middle][other]
                    paths[other] += graph.weights[middle][other] > 0.0
        for other in range(graph.count):
            row[other] /= max(paths[other], 1)


def take_kept(graph: cython.pointer[Graph], coarse: cython.pointer[Graph]) -> cython.void:
    """The subgraph of the kept nodes."""
    nodes = cython.declare(cython.int[MOST_NODES])
    node: cython.int
    other: cython.int
    coarse.count = 0
    for node in range(graph.count):
        nodes[coarse.count] = node
        coarse.count += graph.kept[node]
    for node in range(coarse.count):
        coarse.pixels[node] = graph.pixels[nodes[node]]
        coarse.weights[node][node] = 0.0
        for other in range(node):
            weight: cython.double = graph.weights[nodes[node]][nodes[other]]
            coarse.weights[node][other] = coarse.weights[other][node] = weight if weight > FAINTEST_LINK else 0.0


def keep_strongest(weights: cython.p_double, count: cython.int, most: cython.int) -> cython.void:
    """Zero all but the `most` largest weights, for most < MOST_NODES; of equal ones, the first stay."""
    strongest = cython.declare(cython.int[MOST_NODES])
    listed: cython.int = 0
    index: cython.int
    for index in range(count):
        if weights[index] <= FAINTEST_LINK:
            weights[index] = 0.0
            continue
        place: cython.int = listed
        while place and weights[strongest[place - 1]] < weights[index]:
            strongest[place] = strongest[place - 1]
            place -= 1
        strongest[place] = index
        if listed < most:
            listed += 1
        else:
            weights[strongest[most]] = 0.0


def sparsify(graph: cython.pointer[Graph], neighbours: cython.int) -> cython.void:
    """Keep a link if it is among the strongest at either of its ends."""
    node: cython.int
    other: cython.int
    for node in range(graph.count):
        keep_strongest(graph.weights[node], graph.count, neighbours)
    for node in range(graph.count):
        for other in range(node):
            weight: cython.double = max(graph.weights[node][other], graph.weights[other][node])
            graph.weights[node][other] = graph.weights[other][node] = weight


def kron_reduce(weights: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """For callers in Python: the kept nodes' rows hold the reduced graph, and the others their re-connection."""
    graph = cython.declare(Graph)
    load_array(cython.address(graph), weights)
    for node in range(graph.count):
        graph.kept[node] = kept[node]
    eliminate(cython.address(graph))
    reconnect(cython.address(graph))
    return np.array([[graph.weights[row][column] for column in range(graph.count)] for row in range(graph.count)])
