# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The tree of blocks: squares of 64, split into quarters, halves, or a quarter, a half and a quarter, down to 4."""

import cython
from cython.cimports.graphcodec.coders.texture.format.plane import LARGEST, UNIT, Plane, Rect
from cython.cimports.graphcodec.coders.texture.format.tree import (
    HALVES,
    LEFT_RIGHT,
    QUARTERS,
    THIRDS,
    THREE_COLUMNS,
    THREE_ROWS,
    UPPER_LOWER,
    WHOLE,
    TreeNode,
)


def forced_split(plane: Plane, rect: Rect) -> cython.int:
    """The split that is not sent, or -1. A block must lie inside the plane, and one that is all holes stays whole."""
    too_wide: cython.bint = rect.x + rect.width > plane.width
    too_tall: cython.bint = rect.y + rect.height > plane.height
    if too_wide or too_tall:
        return QUARTERS if too_wide and too_tall else LEFT_RIGHT if too_wide else UPPER_LOWER
    return WHOLE if max(rect.width, rect.height) == UNIT or plane.count_known(rect) == 0 else -1


def may_split(rect: Rect, split: cython.int, tools: cython.int) -> cython.bint:
    if split <= QUARTERS:
        return split == WHOLE or rect.width == rect.height
    side = rect.height if split == UPPER_LOWER or split == THREE_ROWS else rect.width
    if split >= THREE_ROWS:
        return tools & THIRDS != 0 and side >= 4 * UNIT
    # Without the tool, the oblong blocks at the plane's edge can still be halved until they are square.
    return side >= 2 * UNIT and (tools & HALVES != 0 or side > min(rect.width, rect.height))


def divide(
    plane: Plane, node: cython.pointer[TreeNode], split: cython.int, parts: cython.pointer[TreeNode]
) -> cython.int:
    """Fill `parts` with those that start inside the plane, and return their count."""
    count = 0
    for order in range(4 if split == QUARTERS else 3 if split >= THREE_ROWS else 2):
        # In quarters of a side.
        x, y, width, height = 0, 0, 4, 4
        if split == QUARTERS:
            x, y, width, height = 2 * (order & 1), order & 2, 2, 2
        else:
            start, length = 2 * order, 2
            if split >= THREE_ROWS:
                start, length = max(2 * order - 1, 0), 1 + (order & 1)
            if split == LEFT_RIGHT or split == THREE_COLUMNS:
                x, width = start, length
            else:
                y, height = start, length
        across, down = node.rect.width // 4, node.rect.height // 4
        rect = Rect(node.rect.x + x * across, node.rect.y + y * down, width * across, height * down)
        if rect.x < plane.width and rect.y < plane.height:
            parts[count] = TreeNode(rect, node.depth + 1, split, order)
            count += 1
    return count


def count_roots(plane: Plane) -> cython.int:
    return ((plane.width + LARGEST - 1) // LARGEST) * ((plane.height + LARGEST - 1) // LARGEST)


def root(plane: Plane, number: cython.int) -> TreeNode:
    across = (plane.width + LARGEST - 1) // LARGEST
    return TreeNode(Rect(number % across * LARGEST, number // across * LARGEST, LARGEST, LARGEST), 0, WHOLE, 0)
