# cython: infer_types=True
"""Chooses the pyramid's coefficients for a picture: rounds of picking a working set and optimising it."""

from typing import Any

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.coefficients import Price
from cython.cimports.graphcodec.coders.surface.format.hierarchy import Node
from cython.cimports.graphcodec.coders.surface.format.pyramid import Pyramid
from cython.cimports.graphcodec.coders.surface.format.room import Room
from cython.cimports.graphcodec.coders.surface.search.overlaps import Overlaps
from cython.cimports.graphcodec.coders.surface.search.working_set import Member, WorkingSet
from cython.cimports.graphcodec.core.memory import address, float_address
from cython.cimports.libc.math import logf, sqrtf
from cython.cimports.libc.string import memset

from graphcodec.coders.surface.format.coefficients import PRICE
from graphcodec.coders.surface.search.regions import ROOT_BITS

# The share of its price that a coefficient must earn to be in play. Annealing finds a use for weaker ones.
PROMISE, ANNEALED_PROMISE = 0.2, 0.1
# A surface with more coefficients in play loses to the other methods, and its products would fill the memory.
PIXELS_PER_MEMBER, SMALL_SET = 6, 20000


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def place_of(node: cython.pointer[Node], width: cython.int) -> cython.int:
    """The index of the sample at a node's centre."""
    return cython.cast(cython.int, node.y) * width + cython.cast(cython.int, node.x)


@cython.final
@cython.cclass
class Fit:
    """`values` are the coefficients in steps, whole numbers once `round_off` has run."""

    memory: Room
    pyramid = cython.declare(Pyramid, visibility="readonly")
    overlaps: Overlaps
    values = cython.declare(object, visibility="readonly")
    prices = cython.declare(object, visibility="readonly")
    target: cython.p_float  # the picture's inner product with each bump
    heights: cython.p_float
    products: cython.p_float  # the same for the error
    factors: cython.p_float
    chosen: cython.p_int
    chosen_count: cython.int
    slots: cython.p_int  # each node's place among the chosen, or -1
    step = cython.declare(cython.float, visibility="readonly")
    error_per_bit = cython.declare(cython.float, visibility="public")
    rounds: cython.uint
    # The working set that was just rounded, and the values and the error for a bit with which it holds.
    rounded: Any

    def __init__(self, pyramid: Pyramid, samples: np.ndarray, step: float, error_per_bit: float) -> None:
        graph = pyramid.graph
        self.pyramid, self.step, self.error_per_bit = pyramid, step, error_per_bit
        self.overlaps = Overlaps(pyramid)
        self.memory = Room(graph.count)
        self.target, self.heights = self.memory.floats(graph.count), self.memory.floats(graph.count)
        self.products, self.factors = self.memory.floats(graph.count), self.memory.floats(graph.count)
        self.chosen, self.slots = self.memory.ints(graph.count), self.memory.ints(graph.count)
        self.values, self.prices = np.zeros(graph.count, np.float32), np.zeros(graph.count, PRICE)
        memset(self.slots, -1, graph.count * cython.sizeof(cython.int))
        self.aim_at(samples)
        prices = self.price_list()
        for scale in range(graph.scales):
            bits = max(13 - 1.5 * scale, 4.0)  # a first guess, until the network has seen a solution
            for index in range(graph.starts[scale], graph.starts[scale + 1]):
                prices[index] = Price(0, bits, bits, 2, 2)

    def aim_at(self, samples: np.ndarray) -> None:
        flat = float_address(samples)
        width: cython.int = samples.shape[1]
        for index in range(self.pyramid.graph.pixels):
            self.target[index] = flat[place_of(self.pyramid.graph.nodes + index, width)]
        self.pyramid.correlate(self.target, 0)
        self.rounded = None

    @cython.cfunc
    def price_list(self) -> cython.pointer[Price]:
        return cython.cast(cython.pointer[Price], address(self.prices.view(np.int32), "int32"))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def synthesise(self, values: cython.p_float, finest: cython.int) -> cython.void:
        heights, gains, step = self.heights, self.pyramid.gains, self.step
        for index in range(self.pyramid.graph.starts[finest], self.pyramid.graph.count):
            heights[index] = values[index] * step * gains[index]
        self.pyramid.synthesise(self.heights, finest)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_error(self, values: cython.p_float, finest: cython.int) -> cython.void:
        """Fill `products` from scale `finest` up. No bump below it may be in use."""
        starts, entries = self.overlaps.within_scale.starts, self.overlaps.within_scale.entries
        self.synthesise(values, finest)
        products, target, heights = self.products, self.target, self.heights
        if finest == 0:
            for index in range(self.pyramid.graph.pixels):
                products[index] = target[index] - heights[index]
        else:
            for index in range(self.pyramid.graph.starts[finest], self.pyramid.graph.starts[finest + 1]):
                explained = 0.0
                for entry in range(starts[index], starts[index + 1]):
                    explained += entries[entry].weight * heights[entries[entry].node]
                products[index] = target[index] - explained
        self.pyramid.correlate(self.products, finest)

    def surface(self) -> np.ndarray:
        """The values of scale 0."""
        values = float_address(self.values)
        with cython.nogil:
            self.synthesise(values, 0)
        return np.frombuffer(cython.cast(cython.p_char, self.heights)[: 4 * self.pyramid.graph.starts[1]], np.float32)

    def add_bits(self, bits: np.ndarray, softness: cython.float) -> None:
        """Add about what each coefficient costs to an H×W float32 map, at its node."""
        graph, prices = self.pyramid.graph, self.price_list()
        values = float_address(self.values)
        out = float_address(bits)
        width: cython.int = bits.shape[1]
        root_bits: cython.float = ROOT_BITS
        factor = 0.8 / logf(1 + 1 / softness)  # the network does that much better than the first guess
        for index in range(graph.count):
            node = graph.nodes + index
            place = place_of(node, width)
            if node.parent < 0:
                out[place] += root_bits
            elif values[index] != 0:
                out[place] += factor * prices[index].plus * logf(1 + abs(values[index]) / softness)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def choose(
        self, values: cython.p_float, prices: cython.pointer[Price], finest: cython.int, promise: cython.float
    ) -> cython.int:
        """List the coefficients in use and those that would earn `promise` of their price, and count them."""
        root_error = sqrtf(self.error_per_bit)
        products, energies = self.products, self.overlaps.energies
        least = promise * self.error_per_bit
        for slot in range(self.chosen_count):
            self.slots[self.chosen[slot]] = -1
        count = 0
        for index in range(self.pyramid.graph.starts[finest], self.pyramid.graph.count):
            product, energy = products[index], energies[index]
            if values[index] == 0 and self.pyramid.graph.nodes[index].parent >= 0:
                # Most fail even at the least price, which saves looking theirs up.
                if product * product <= least * energy:
                    continue
                if product * product <= least * energy * (prices[index].plus if product > 0 else prices[index].minus):
                    continue
            if energy > 1e-4:
                self.chosen[count], self.slots[index] = index, count
                self.factors[count] = self.step * self.pyramid.gains[index] / root_error
                count += 1
        self.chosen_count = count
        return count

    @cython.cfunc
    def gather(self, finest: cython.int, promise: cython.float) -> WorkingSet:
        """The coefficients worth working on, from scale `finest` up. Of too many, the most promising."""
        self.rounded = None
        graph, prices = self.pyramid.graph, self.price_list()
        values = float_address(self.values)
        root_error = sqrtf(self.error_per_bit)
        most: cython.int = max(graph.starts[1] // PIXELS_PER_MEMBER, SMALL_SET)
        with cython.nogil:
            self.measure_error(values, finest)
            count = self.choose(values, prices, finest, promise)
            while count > most and promise < 1e9:
                promise *= 1.5
                count = self.choose(values, prices, finest, promise)
        self.rounds += 1
        couplings = self.overlaps.among(self.chosen, count, self.slots, self.factors)
        working: WorkingSet = WorkingSet(count, couplings, self.rounds)
        for slot in range(count):
            index, factor = self.chosen[slot], self.factors[slot]
            pull, curvature = (
                factor * self.products[index] / root_error,
                factor * factor * self.overlaps.energies[index],
            )
            is_root: cython.bint = graph.nodes[index].parent < 0
            working.members[slot] = Member(values[index], curvature, is_root, False, prices[index])
            working.slopes[slot].pull = pull
        return working

    @cython.cfunc
    def keep(self, working: WorkingSet) -> cython.void:
        values = float_address(self.values)
        for slot in range(working.count):
            values[self.chosen[slot]] = working.members[slot].value

    def relax(self, sweeps: cython.int, softness: cython.float, finest: cython.int = 0) -> None:
        working = self.gather(finest, PROMISE)
        with cython.nogil:
            working.relax(sweeps, softness)
        self.keep(working)

    def round_off(self, softness: cython.float) -> None:
        working = self.gather(0, PROMISE)
        with cython.nogil:
            working.round_off(softness)
        self.keep(working)
        self.rounded = working, self.values.copy(), self.error_per_bit

    @cython.cfunc
    def resume(self) -> WorkingSet:
        """The working set that was just rounded, at the present prices. If it no longer holds, a new one."""
        if self.rounded is None or self.rounded[2] != self.error_per_bit or (self.rounded[1] != self.values).any():
            return self.gather(0, PROMISE)
        working: WorkingSet = self.rounded[0]
        self.rounded, prices = None, self.price_list()
        for slot in range(working.count):
            working.members[slot].price = prices[self.chosen[slot]]
        return working

    def improve(self, sweeps: cython.int, temperature: cython.float, depth: cython.int) -> None:
        """The temperature falls to 0 over the sweeps."""
        working = self.gather(0, ANNEALED_PROMISE) if temperature else self.resume()
        with cython.nogil:
            for sweep in range(sweeps - 1, -1, -1):
                working.improve(temperature * sweep / max(sweeps - 1, 1), depth)
        self.keep(working)
