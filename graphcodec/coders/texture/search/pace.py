"""Holds the search to the work that its effort allows.

In noise, and at high rates, all splits cost much the same, so a wide search can rule none out and its time explodes.
That is also where the choice matters least. Work is counted, not timed, so the file does not depend on the machine.
"""

import math
from dataclasses import asdict

from graphcodec.coders.texture.format.blocks import BlockCoder
from graphcodec.coders.texture.search.efforts import TextureEffort
from graphcodec.coders.texture.search.tree_search import TreeSearch

ROOT_SAMPLES = 64 * 64
# The share of a plane's allowance that may be spent at once, since its detail may all be at the top.
ADVANCE = 0.25
# A debt of this many squares' allowance narrows the search by one more degree.
DEBT_PER_FALLBACK = 2


class PacedSearch:
    """Searches the squares of 64 in turn, each as widely as the work so far permits. The first `kept` take none."""

    def __init__(self, blocks: BlockCoder, effort: TextureEffort, bits_per_error: float, roots: int, kept: int) -> None:
        self.blocks, self.bits_per_error = blocks, bits_per_error
        self.breadths = effort.breadth, *effort.fallbacks
        self.searches: dict[int, TreeSearch] = {}
        self.allowance = effort.most_work * ROOT_SAMPLES
        self.debt = -ADVANCE * roots - (1 - ADVANCE) * kept  # in squares' allowances

    def search_root(self, number: int) -> None:
        degree = min(max(math.ceil(self.debt / DEBT_PER_FALLBACK), 0), len(self.breadths) - 1)
        if degree not in self.searches:
            self.searches[degree] = TreeSearch(self.blocks, asdict(self.breadths[degree]), self.bits_per_error)
        self.debt += self.searches[degree].search_root(number) / self.allowance - (1 - ADVANCE)
