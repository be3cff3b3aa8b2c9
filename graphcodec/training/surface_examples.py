"""What the surface layer's networks learn from: the encoder's own output."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from graphcodec.coders.surface.format.hierarchy import Hierarchy
from graphcodec.coders.surface.format.lattice import Lattice
from graphcodec.coders.surface.format.pyramid import Pyramid
from graphcodec.coders.surface.format.syntax import Surface, to_picture
from graphcodec.coders.surface.format.tables import surface_tables
from graphcodec.coders.surface.search.cut_search import Cuts, CutSearch
from graphcodec.coders.surface.search.efforts import PROPOSALS, SurfaceEffort
from graphcodec.coders.surface.search.encoder import SurfaceEncoder
from graphcodec.tables import newest_set
from graphcodec.training.surface_maps import Lesson, oriented

EFFORT = SurfaceEffort(rounds=2)
BEAM_WIDTH = 8
# Floors and occlusions have a direction, so most surfaces stay upright.
MOSTLY_UPRIGHT = (0, 7, 0, 7, 0, 7, 1, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class CodedSurface:
    samples: np.ndarray
    surface: Surface
    picture: np.ndarray  # before the filter

    def with_pyramid(self) -> Surface:
        return replace(self.surface, pyramid=Pyramid(Hierarchy(self.surface.lattice)))


def oriented_lattice(lattice: Lattice, holes: np.ndarray, symmetry: int) -> Lattice:
    twin = Lattice(oriented(holes, symmetry))
    twin.array[...] = oriented(lattice.array, symmetry)
    return twin


def coded_surfaces(lessons: Iterable[Lesson]) -> Iterator[CodedSurface]:
    random, tables = np.random.default_rng(0), surface_tables(newest_set())
    for lesson in lessons:
        symmetry = random.choice(MOSTLY_UPRIGHT)
        encoder = SurfaceEncoder(oriented(lesson.samples, symmetry), oriented(lesson.holes, symmetry), EFFORT, tables)
        lattice, fit = encoder.search_anew(lesson.step)
        # The pyramid is large, and quick to build again.
        surface = Surface(lattice, lesson.step, None, fit.values.astype(np.int32))
        yield CodedSurface(encoder.samples, surface, to_picture(lattice, fit.surface()))


def outlines(lessons: Iterable[Lesson]) -> Iterator[Lattice]:
    """Cuts alone, each in two orientations. They are moved once turned, as their price depends on the coder's order."""
    random, tables = np.random.default_rng(1), surface_tables(newest_set())
    for lesson in lessons:
        search = CutSearch(lesson.samples, lesson.holes, lesson.step, EFFORT, tables)
        lattice = search.with_zero_regions(search.propose(PROPOSALS[random.choice([0, 0, 1, 2, 4, 7])]).lattice)
        picture = to_picture(lattice, search.rough_fit(lattice).surface())
        for symmetry in random.permutation(8)[:2]:
            samples, holes = oriented(lesson.samples, symmetry), oriented(lesson.holes, symmetry)
            cuts = Cuts(oriented_lattice(lattice, lesson.holes, symmetry), oriented(picture, symmetry))
            yield CutSearch(samples, holes, lesson.step, EFFORT, tables).move(cuts, BEAM_WIDTH)[0]
