# cython: infer_types=True
"""Moves contours to where error plus bits is least: a beam search along each, a stretch at a time.

Branch points and ends stay where they are, and no contour may touch another, so the regions stay the same.
"""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.surface.format.lattice import CUT, OPEN, UNKNOWN, WALL, Lattice
from cython.cimports.graphcodec.coders.surface.search.contour_search import BEAM, State, Stop
from cython.cimports.graphcodec.coders.surface.search.corridor import LONGEST_PATH, LONGEST_STRETCH, Corridor, Path
from cython.cimports.graphcodec.core.memory import Arena, float_address

PRUNING_BITS = cython.declare(cython.float, 5)
MOST_STATES = cython.declare(cython.int, 1 << 15)
MOST_STOPS = cython.declare(cython.int, 4096)
# Two states at a corner whose last turns agree this far have much the same future.
SAME_FUTURE = cython.declare(cython.int, 3**6)
LONGEST_LEAP = cython.declare(cython.int, 16)
TURN_DIGITS = cython.declare(cython.int[4], [0, 1, 0, 2])


@cython.final
@cython.cclass
class ContourSearch:
    arena: Arena
    lattice: Lattice
    corridor: Corridor
    turn_costs: cython.p_float
    histories: cython.int
    passed: cython.p_uchar  # by cell: the links already settled
    stop_at: cython.p_short  # by cell: 1 + a corner's place in `stops`
    stops: cython.pointer[Stop]
    stop_count: cython.int
    states: cython.pointer[State]
    state_count: cython.int
    lines: cython.p_int  # by progress: the first state waiting there
    old: Path
    new: Path

    def __init__(self, corridor: Corridor, turn_costs: np.ndarray) -> None:
        """`turn_costs[history, turn]` is in bits. The caller keeps it alive."""
        self.corridor, self.lattice = corridor, corridor.lattice
        self.turn_costs = float_address(turn_costs)
        self.histories = len(turn_costs)
        self.arena = Arena()
        self.passed = self.arena.octets(self.lattice.array.size)
        self.stop_at = cython.cast(
            cython.p_short, self.arena.take(self.lattice.array.size, cython.sizeof(cython.short))
        )
        self.stops = cython.cast(cython.pointer[Stop], self.arena.take(MOST_STOPS, cython.sizeof(Stop)))
        self.states = cython.cast(cython.pointer[State], self.arena.take(MOST_STATES, cython.sizeof(State)))
        self.lines = self.arena.ints(LONGEST_STRETCH + 1)

    def run(self) -> None:
        with cython.nogil:
            for closed_loops in range(2):
                for y in range(self.lattice.height + 1):
                    for x in range(self.lattice.width + 1):
                        corner = self.lattice.corner(x, y)
                        for heading in range(4):
                            link = corner + self.lattice.steps[heading]
                            if self.lattice.cells[link] == CUT and not self.passed[link]:
                                if closed_loops or self.way_on(corner, heading ^ 2) < 0:
                                    self.follow(corner, heading)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def way_on(self, corner: cython.int, heading: cython.int) -> cython.int:
        """The one heading in which a contour that arrives here goes on, or -1."""
        onward = -1
        for way in range(4):
            link = corner + self.lattice.steps[way]
            if way != heading ^ 2 and self.lattice.cells[link] != OPEN:
                if onward >= 0 or self.lattice.cells[link] != CUT or self.passed[link]:
                    return -1
                onward = way
        return onward

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def turn(self, state: cython.pointer[State], heading: cython.int) -> cython.void:
        if state.heading >= 0:
            longer = 3 * state.history + TURN_DIGITS[(heading - state.heading) & 3]
            state.cost += self.turn_costs[longer]
            state.history = longer % self.histories
        state.heading = heading

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def follow(self, corner: cython.int, heading: cython.int) -> cython.void:
        """Stretches overlap by half, so that no point stays pinned."""
        steps = self.lattice.steps
        arrival: State = State(0, 0, -1, 0, -1, -1, 0, False)
        while heading >= 0:
            self.old.start, self.old.length = corner, 0
            end = corner
            while heading >= 0 and self.old.length < LONGEST_STRETCH and end + 2 * steps[heading] != corner:
                self.old.headings[self.old.length] = heading
                self.old.length += 1
                end += 2 * steps[heading]
                heading = self.way_on(end, heading)
            is_last: cython.bint = self.old.length < LONGEST_STRETCH
            self.new = self.old
            self.corridor.survey(cython.address(self.old))
            if self.corridor.count and self.old.length > 1:
                self.reroute(arrival, end, heading)
            self.corridor.clear()
            for progress in range(self.new.length if is_last else (self.new.length + 1) // 2):
                self.turn(cython.address(arrival), self.new.headings[progress])
                self.passed[corner + steps[arrival.heading]] = True
                corner += 2 * steps[arrival.heading]
            heading = self.way_on(corner, arrival.heading)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reroute(self, arrival: State, end: cython.int, onward: cython.int) -> cython.void:
        self.corridor.mark(cython.address(self.old), UNKNOWN)
        self.list_stops(end)
        arrival.cost, self.state_count = 0, 0
        self.enter(arrival)
        for progress in range(self.old.length):
            while self.lines[progress] >= 0:
                waiting = self.lines[progress]
                self.lines[progress] = self.states[waiting].next_in_line
                if not self.states[waiting].is_beaten:
                    self.expand(waiting)
        best = self.best_arrival(end, onward)
        old, new = cython.address(self.old), cython.address(self.new)
        if not (best >= 0 and self.trace_back(best) and self.corridor.move_pixels(old, new)):
            self.new = self.old
        self.corridor.mark(old, OPEN)
        self.corridor.mark(new, CUT)
        for stop in range(self.stop_count):
            self.stop_at[self.stops[stop].corner] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def list_stops(self, end: cython.int) -> cython.void:
        """The corners that a path may use, each with the progress of the nearest corner of the old path."""
        steps = self.lattice.steps
        self.stop_count = 0
        corner = self.old.start
        for progress in range(self.old.length + 1):
            self.lines[progress] = -1
            self.add_stop(corner, progress)
            corner += 2 * steps[self.old.headings[progress] & 3]
        stop = 1
        while stop < self.stop_count:
            here = self.stops[stop]
            for way in range(4 if here.corner != end else 0):
                corner = here.corner + 2 * steps[way]
                if not self.stop_at[corner] and self.is_passable(here.corner, way) and self.stop_count < MOST_STOPS:
                    if not self.lattice.links_at(corner, CUT) and not self.lattice.links_at(corner, WALL):
                        self.add_stop(corner, here.progress)
            stop += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_stop(self, corner: cython.int, progress: cython.int) -> cython.void:
        stop = self.stops + self.stop_count
        stop.corner, stop.progress, stop.count, stop.is_used = corner, progress, 0, False
        self.stop_count += 1
        self.stop_at[corner] = self.stop_count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_passable(self, corner: cython.int, heading: cython.int) -> cython.bint:
        link, side = corner + self.lattice.steps[heading], self.lattice.steps[(heading + 1) & 3]
        if self.lattice.cells[link] != OPEN:
            return self.lattice.cells[link] == UNKNOWN
        return self.corridor.places[link + side] != 0 or self.corridor.places[link - side] != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def expand(self, index: cython.int) -> cython.void:
        here = self.stops + self.states[index].stop
        for heading in range(4):
            state, step = self.states[index], self.lattice.steps[heading]
            state.stop = self.stop_at[here.corner + 2 * step] - 1
            if heading == state.heading ^ 2 or state.stop <= 0 or not self.is_passable(here.corner, heading):
                continue
            leap = self.stops[state.stop].progress - here.progress
            state.idle = 0 if leap else state.idle + 1
            if 0 <= leap <= LONGEST_LEAP and state.idle <= 4:
                self.turn(cython.address(state), heading)
                state.cost += (heading - 2) * self.corridor.running_costs[here.corner + step] if heading & 1 else 0
                state.previous = index
                self.enter(state)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def enter(self, state: State) -> cython.void:
        """Keep a state if it is among the best at its corner, and the best with its future."""
        stop = self.stops + state.stop
        rival = -1
        for slot in range(stop.count):
            other = self.states + stop.states[slot]
            if other.heading == state.heading and (other.history - state.history) % SAME_FUTURE == 0:
                rival = slot
                break
            if state.cost > other.cost + PRUNING_BITS:
                return
            if stop.count == BEAM and (rival < 0 or other.cost > self.states[stop.states[rival]].cost):
                rival = slot
        if self.state_count == MOST_STATES or (rival >= 0 and self.states[stop.states[rival]].cost <= state.cost):
            return
        if rival < 0:
            rival = stop.count
            stop.count += 1
        else:
            self.states[stop.states[rival]].is_beaten = True
        state.next_in_line, state.is_beaten = self.lines[stop.progress], False
        stop.states[rival] = self.lines[stop.progress] = self.state_count
        self.states[self.state_count] = state
        self.state_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def best_arrival(self, end: cython.int, onward: cython.int) -> cython.int:
        """The cheapest state at the end, counting the next few turns of the contour beyond it."""
        stop = self.stops + self.old.length
        best, best_cost = -1, 1e30
        for slot in range(stop.count):
            state, corner, heading = self.states[stop.states[slot]], end, onward
            for _ in range(6):
                if heading >= 0:
                    self.turn(cython.address(state), heading)
                    corner += 2 * self.lattice.steps[heading]
                    heading = self.way_on(corner, heading)
            if state.cost < best_cost:
                best, best_cost = stop.states[slot], state.cost
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def trace_back(self, last: cython.int) -> cython.bint:
        """Fill `new`; false if the path meets itself."""
        self.new.length = 0
        index = last
        while index > 0:
            stop = self.stops + self.states[index].stop
            if stop.is_used or self.new.length == LONGEST_PATH:
                return False
            stop.is_used = True
            self.new.length += 1
            index = self.states[index].previous
        for progress in range(self.new.length - 1, -1, -1):
            self.new.headings[progress] = self.states[last].heading
            last = self.states[last].previous
        return True
