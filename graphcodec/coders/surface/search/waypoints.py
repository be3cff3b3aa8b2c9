# cython: infer_types=True
# mypy: disable-error-code="attr-defined, has-type"
"""The corners of a corridor as a graph, with the error of each move and an estimate of what is left to pay."""

import cython
from cython.cimports.graphcodec.coders.surface.format.contour_map import FREE, ContourMap
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT
from cython.cimports.graphcodec.coders.surface.search.corridor import Corridor, Path
from cython.cimports.graphcodec.coders.surface.search.waypoints import MOST_WAYPOINTS, Waypoint
from cython.cimports.graphcodec.core.memory import Arena

LONGEST_LEAP = cython.declare(cython.int, 16)
STEP_BITS = cython.declare(cython.float, 0.8)
NO_WAY = cython.declare(cython.float, 1e9)


class Waypoints:
    """The first are the corners of the old path, in its order."""

    def __init__(self, corridor: Corridor, contour_map: ContourMap) -> None:
        self.corridor, self.map, self.arena = corridor, contour_map, Arena()
        self.places = cython.cast(cython.p_short, self.arena.take(corridor.lattice.array.size, 2))

    def lay_out(self, path: cython.pointer[Path]) -> cython.void:
        """For a path that has been surveyed, and then taken out of the lattice."""
        self.count = 0
        corner = path.start
        for progress in range(path.length + 1):
            self.by_progress[progress] = -1
            self.add(corner, progress)
            corner += 2 * self.map.known.steps[path.headings[progress] & 3]
        place = 0
        while place < self.count:
            for heading in range(4 if place != path.length else 0):
                self.connect(self.points + place, heading, path)
            place += 1
        self.look_ahead(path.length)
        for place in range(self.count):
            self.places[self.points[place].corner] = 0

    def add(self, corner: cython.int, progress: cython.int) -> cython.void:
        point = self.points + self.count
        point.corner, point.progress, point.to_go = corner, progress, NO_WAY
        for heading in range(4):
            point.onward[heading] = -1
        point.next_alike, self.by_progress[progress] = self.by_progress[progress], self.count
        self.count += 1
        self.places[corner] = self.count

    def connect(self, point: cython.pointer[Waypoint], heading: cython.int, path: cython.pointer[Path]) -> cython.void:
        steps, pixels = self.map.known.steps, self.corridor.places
        link, side = point.corner + steps[heading], steps[(heading + 1) & 3]
        corner = link + steps[heading]
        is_old: cython.bint = point == self.points + point.progress and heading == path.headings[point.progress]
        if not (is_old or pixels[link + side] or pixels[link - side]) or corner == path.start:
            return
        if not self.map.is_undecided(point.corner, heading):
            return
        if not self.places[corner]:
            is_taken: cython.bint = self.map.known.cells[corner] != FREE or self.corridor.lattice.links_at(corner, CUT)
            if is_taken or self.count == MOST_WAYPOINTS:
                return
            self.add(corner, point.progress)
        if 0 <= self.points[self.places[corner] - 1].progress - point.progress <= LONGEST_LEAP:
            point.onward[heading] = self.places[corner] - 1
            point.errors[heading] = (heading - 2) * self.corridor.running_costs[link] if heading & 1 else 0

    def look_ahead(self, end: cython.int) -> cython.void:
        """Fill `to_go`, as if every step cost the same bits. Only with it can paths to different corners compete."""
        self.points[end].to_go = 0
        for progress in range(end, -1, -1):
            for _ in range(4):
                has_changed: cython.bint = False
                place = self.by_progress[progress]
                while place >= 0:
                    point = self.points + place
                    for heading in range(4):
                        if point.onward[heading] >= 0:
                            to_go = self.points[point.onward[heading]].to_go + point.errors[heading] + STEP_BITS
                            if to_go < point.to_go:
                                point.to_go, has_changed = to_go, True
                    place = point.next_alike
                if not has_changed:
                    break
