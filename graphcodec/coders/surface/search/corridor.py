# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The pixels beside a stretch of contour that could change sides, and what each change would cost in error.

By Green's theorem the cost of the area between two paths is a sum along them, of the row-wise `running_costs`.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import OPEN, Lattice
from cython.cimports.graphcodec.coders.surface.search.corridor import MOST_PIXELS, Movable, Path
from cython.cimports.graphcodec.core.memory import Arena, float_address

WIDTH = cython.declare(cython.int, 3)
# In bits: more than any change of course could save.
DEAREST_MOVE = cython.declare(cython.float, 12)


class Corridor:
    def __init__(self, lattice: Lattice, samples: np.ndarray, surface: np.ndarray, error_per_bit: float) -> None:
        self.lattice, self.error_per_bit = lattice, error_per_bit
        self.samples = float_address(samples)
        self.surface = float_address(surface)
        self.arena = Arena()
        self.arena.arrays += [samples, surface]
        self.places = cython.cast(cython.p_short, self.arena.take(lattice.array.size, cython.sizeof(cython.short)))
        self.running_costs = self.arena.floats(lattice.array.size)

    def survey(self, path: cython.pointer[Path]) -> cython.void:
        """Each side's surface is carried across the path and spread outwards while that stays affordable."""
        steps = self.lattice.steps
        corner = path.start
        for progress in range(path.length):
            heading = path.headings[progress]
            link, right = corner + steps[heading], steps[(heading + 1) & 3]
            self.admit(link - right, 1, 1, progress, self.surface[self.lattice.sample_index(link + right)])
            self.admit(link + right, -1, 1, progress, self.surface[self.lattice.sample_index(link - right)])
            corner = link + steps[heading]
        place = 0
        while place < self.count:
            pixel = self.pixels[place]
            for way in range(4):
                if pixel.depth < WIDTH and self.lattice.cells[pixel.cell + steps[way]] == OPEN:
                    self.admit(
                        pixel.cell + 2 * steps[way], pixel.side, pixel.depth + 1, pixel.progress, pixel.other_value
                    )
            place += 1
        for place in range(self.count):
            cell = self.pixels[place].cell
            if not self.places[cell - 2]:
                while self.places[cell]:
                    self.running_costs[cell + 1] = (
                        self.running_costs[cell - 1] + self.pixels[self.places[cell] - 1].left_cost
                    )
                    cell += 2

    def admit(
        self, cell: cython.int, side: cython.int, depth: cython.int, progress: cython.int, other_value: cython.float
    ) -> cython.void:
        if self.places[cell] or self.count == MOST_PIXELS:
            return
        index = self.lattice.sample_index(cell)
        own_error, other_error = self.samples[index] - self.surface[index], self.samples[index] - other_value
        cost = (other_error * other_error - own_error * own_error) / self.error_per_bit
        if cost * depth * depth < DEAREST_MOVE:
            self.pixels[self.count] = Movable(cell, side, depth, progress, other_value, -side * cost, False)
            self.count += 1
            self.places[cell] = self.count

    def mark(self, path: cython.pointer[Path], kind: cython.int) -> cython.void:
        corner = path.start
        for progress in range(path.length):
            step = self.lattice.steps[path.headings[progress]]
            self.lattice.cells[corner + step] = kind
            corner += 2 * step

    def cross(self, path: cython.pointer[Path], weight: cython.int) -> cython.int:
        """Add `weight` to links crossed southwards and take it from those crossed northwards.

        A weight of 0 clears them instead. Returns how many were not 0 before.
        """
        corner = path.start
        left_over: cython.int = 0
        for progress in range(path.length):
            heading = path.headings[progress]
            link = corner + self.lattice.steps[heading]
            if heading & 1:
                left_over += self.places[link] != 0
                self.places[link] = self.places[link] + weight * (2 - heading) if weight else 0
            corner = link + self.lattice.steps[heading]
        return left_over

    def move_pixels(self, old: cython.pointer[Path], new: cython.pointer[Path]) -> cython.bint:
        """Give the pixels between the paths their new values, unless one of them was never surveyed."""
        self.cross(new, 1)
        self.cross(old, -1)
        is_sound: cython.bint = True
        for place in range(self.count):
            cell, winding = self.pixels[place].cell, 0
            if self.places[cell - 2]:
                continue
            while self.places[cell]:
                pixel = self.pixels + self.places[cell] - 1
                winding += self.places[cell - 1]
                self.places[cell - 1] = 0
                pixel.moves = winding != 0
                is_sound &= winding == 0 or winding == -pixel.side
                cell += 2
            self.places[cell - 1] += winding
            is_sound &= self.places[cell - 1] == 0
            self.places[cell - 1] = 0
        is_sound &= self.cross(new, 0) + self.cross(old, 0) == 0
        for place in range(self.count if is_sound else 0):
            if self.pixels[place].moves:
                self.surface[self.lattice.sample_index(self.pixels[place].cell)] = self.pixels[place].other_value
        return is_sound

    def clear(self) -> cython.void:
        for place in range(self.count):
            self.places[self.pixels[place].cell] = 0
            self.running_costs[self.pixels[place].cell + 1] = 0
        self.count = 0
