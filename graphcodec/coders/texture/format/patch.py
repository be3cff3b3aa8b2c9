# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""A block of a plane with the decoded samples around it.

Directions that start from the left side are handled in a transposed view, so that prediction, transforms and
trained tables need to know only those that start from the top.
"""

import cython
from cython.cimports.graphcodec.coders.texture.format.patch import (
    CORNER,
    FAR,
    MATCH_GUESS,
    NEAR,
    REGRESSION_GUESS,
    View,
)
from cython.cimports.graphcodec.coders.texture.format.plane import UNIT, Plane, Rect


def transpose(
    out: cython.p_float,
    out_stride: cython.int,
    block: cython.p_float,
    stride: cython.int,
    rows: cython.int,
    columns: cython.int,
) -> cython.void:
    for down in range(rows // 4):
        for across in range(columns // 4):
            square = block + 4 * (down * stride + across)
            turned = out + 4 * (across * out_stride + down)
            for x in range(4):
                a: cython.float = square[x]
                b: cython.float = square[stride + x]
                c: cython.float = square[2 * stride + x]
                d: cython.float = square[3 * stride + x]
                turned[0], turned[1], turned[2], turned[3] = a, b, c, d
                turned += out_stride


class Patch:
    def __init__(self, plane: Plane) -> None:
        self.plane = plane
        for side in range(2):
            self.views[side].turned = side
            self.views[side].other = self.views + (1 - side)

    def open(self, rect: Rect) -> cython.void:
        """Move to a block, and find how far the decoded samples above and beside it go."""
        above, beside = rect.width, rect.height
        most = 2 * max(rect.width, rect.height, 8)
        limit = min(most, self.plane.width - rect.x) if rect.y else 0
        while above < limit and self.plane.unit_at(rect.x + above, rect.y - 1).done:
            above += UNIT
        limit = min(most, self.plane.height - rect.y) if rect.x else 0
        while beside < limit and self.plane.unit_at(rect.x - 1, rect.y + beside).done:
            beside += UNIT
        self.open_with(rect, above, beside)

    def open_with(self, rect: Rect, above: cython.int, beside: cython.int) -> cython.void:
        self.rect = rect
        self.origin = rect.y * self.plane.stride + rect.x
        self.reach[0], self.reach[1] = above, beside
        self.known = self.plane.count_known(rect)
        self.dc = 0
        if rect.x:
            self.dc = self.plane.picture[self.origin + rect.height // 2 * self.plane.stride - 1]
        if rect.y:
            upper: cython.float = self.plane.picture[self.origin - self.plane.stride + rect.width // 2]
            self.dc = 0.5 * (self.dc + upper) if rect.x else upper
        for side in range(2):
            view = self.views + side
            view.width, view.height = (rect.height, rect.width) if side else (rect.width, rect.height)
            view.area = rect.width * rect.height
            view.has_planar = view.has_guess[REGRESSION_GUESS] = view.has_guess[MATCH_GUESS] = view.has_source = False
            end = rect.width + rect.height + 4
            self.read_line(self.plane.picture, side, 0, -CORNER, end, view.lines[NEAR] + CORNER, self.dc)
            self.read_line(self.plane.picture, side, 1, -CORNER, end, view.lines[FAR] + CORNER, self.dc)

    def read_line(
        self,
        picture: cython.p_float,
        side: cython.int,
        distance: cython.int,
        first: cython.int,
        end: cython.int,
        line: cython.p_float,
        dc: cython.float,
    ) -> cython.void:
        """Fill line[first:end] from `distance` rows above the block, or columns to its left for side 1.

        The nearest decoded sample stands in for one that is missing.
        """
        along, across = self.plane.stride if side else 1, 1 if side else self.plane.stride
        before, depth = self.rect.y if side else self.rect.x, self.rect.x if side else self.rect.y
        if depth == 0:
            filler: cython.float = (picture[self.origin - along] if before else 0) - dc
            for index in range(first, end):
                line[index] = filler
            return
        row = picture + self.origin - min(distance + 1, depth) * across
        start, stop = max(first, -before), min(end, self.reach[side])
        for index in range(start, stop):
            line[index] = row[index * along] - dc
        for index in range(first, start):
            line[index] = line[start]
        for index in range(stop, end):
            line[index] = line[stop - 1]

    def read_block(
        self, view: cython.pointer[View], first: cython.p_float, dc: cython.float, out: cython.p_float
    ) -> cython.void:
        """Copy a block of this size from an array laid out like the plane."""
        width, height, stride = self.rect.width, self.rect.height, self.plane.stride
        if view.turned:
            transpose(out, height, first, stride, height, width)
            for index in range(width * height):
                out[index] -= dc
        else:
            for y in range(height):
                for x in range(width):
                    out[y * width + x] = first[y * stride + x] - dc

    def subtract(self, view: cython.pointer[View], prediction: cython.p_float, residual: cython.p_float) -> cython.void:
        """The source less a prediction. Holes take the mean of the rest."""
        area = view.area
        if not view.has_source:
            view.has_source = True
            self.read_block(view, self.plane.source + self.origin, self.dc, view.source)
            if self.known < area:
                self.read_block(view, self.plane.known + self.origin, 0, view.known)
        for index in range(area):
            residual[index] = view.source[index] - prediction[index]
        if self.known < area:
            mean: cython.float = 0
            for index in range(area):
                mean += residual[index] * view.known[index]
            mean /= max(self.known, 1)
            for index in range(area):
                residual[index] = mean + (residual[index] - mean) * view.known[index]

    def write_block(self, view: cython.pointer[View], samples: cython.p_float, picture: cython.p_float) -> cython.void:
        """Put samples back on their DC and within the plane's limits."""
        width, stride = self.rect.width, self.plane.stride
        dc: cython.float = self.dc
        low: cython.float = self.plane.low
        high: cython.float = self.plane.high
        picture += self.origin
        if view.turned:
            transpose(picture, stride, samples, view.width, view.height, view.width)
        for y in range(self.rect.height):
            row = picture + y * stride
            values = row if view.turned else samples + y * width
            for x in range(width):
                sample: cython.double = values[x] + dc
                sample = sample if sample > low else low
                row[x] = sample if sample < high else high
