"""Greedy merging of a block's pixels into flat regions, whose outlines are closed contours. For the encoder."""

import cython
from cython.cimports.graphcodec.coders.papers.engine.block import CUT, LEFT, UP
from cython.cimports.graphcodec.coders.papers.graphs.regions import Regions
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset

# Roughly what a region's mean and a step of its outline cost.
REGION_BITS = cython.declare(cython.double, 8.0)
LINK_BITS = cython.declare(cython.double, 1.5)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def earlier_pixel(size: cython.int, link: cython.int) -> cython.int:
    """The other end of a link, or its own pixel if the link leaves the block. The size is a power of two."""
    pixel: cython.int = link >> 1
    return pixel - (pixel & (size - 1) > 0) if link & 1 == LEFT else pixel - size * (pixel >= size)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def join(regions: cython.pointer[Regions], kept: cython.int, gone: cython.int) -> cython.void:
    total: cython.double = regions.means[kept] * regions.counts[kept] + regions.means[gone] * regions.counts[gone]
    regions.counts[kept] += regions.counts[gone]
    regions.means[kept] = total / regions.counts[kept]
    other: cython.int
    for other in range(regions.size * regions.size):
        regions.names[other] = kept if regions.names[other] == gone else regions.names[other]
        regions.shared_links[kept][other] += regions.shared_links[gone][other]
        regions.shared_links[other][kept] = regions.shared_links[kept][other]


def start_regions(
    regions: cython.pointer[Regions], size: cython.int, samples: cython.p_double, tolerance: cython.double
) -> cython.void:
    """One pass puts each pixel with a neighbour's region if it is that close to its mean; merging does the rest."""
    regions.size = size
    memset(regions.shared_links, 0, cython.sizeof(regions.shared_links))
    pixel: cython.int
    link: cython.int
    for pixel in range(size * size):
        name: cython.int = pixel
        for link in range(2 * pixel + LEFT, 2 * pixel + UP + 1):
            other: cython.int = earlier_pixel(size, link)
            if other != pixel and fabs(samples[pixel] - regions.means[regions.names[other]]) <= tolerance:
                name = regions.names[other]
        regions.names[pixel] = name
        regions.counts[pixel], regions.means[pixel] = 0, 0.0
        regions.counts[name] += 1
        regions.means[name] += (samples[pixel] - regions.means[name]) / regions.counts[name]
    for link in range(2 * size * size):
        name, other = regions.names[link >> 1], regions.names[earlier_pixel(size, link)]
        regions.shared_links[name][other] += 1
        regions.shared_links[other][name] += 1


def merge_regions(regions: cython.pointer[Regions], bit_price: cython.double) -> cython.void:
    """Merge the neighbours that add the least squared error for each bit saved, while that is below the price."""
    link: cython.int
    while True:
        least: cython.double = bit_price
        kept: cython.int = -1
        gone: cython.int = -1
        for link in range(2 * regions.size * regions.size):
            first: cython.int = regions.names[link >> 1]
            second: cython.int = regions.names[earlier_pixel(regions.size, link)]
            if first == second:
                continue
            gap: cython.double = regions.means[first] - regions.means[second]
            error: cython.double = gap * gap * regions.counts[first] * regions.counts[second]
            bits: cython.double = REGION_BITS + LINK_BITS * regions.shared_links[first][second]
            divisor: cython.double = bits * (regions.counts[first] + regions.counts[second])
            if error < least * divisor:
                least, kept, gone = error / divisor, first, second
        if kept < 0:
            return
        join(regions, kept, gone)


def outline_regions(regions: cython.pointer[Regions], links: cython.p_uchar) -> cython.bint:
    """Cut the links between regions, and return whether there are any."""
    union: cython.int = 0
    link: cython.int
    for link in range(2 * regions.size * regions.size):
        links[link] = CUT * (regions.names[link >> 1] != regions.names[earlier_pixel(regions.size, link)])
        union |= links[link]
    return union != 0
