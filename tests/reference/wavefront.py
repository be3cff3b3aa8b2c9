"""What the models share: the order of steps, a pixel's neighbours, the margins, and the meaning of tokens."""

from reference.arithmetic import size_of, wrap

DIAGRAM = """
     .  .  .  . 17  .  .  .
     .  . 21 18 13 15 20  .
     . 19 11  9  5  8 10 16
    23 14  7  3  1  2  6  .
    22 12  4  0  .  .  .  .
"""
PLACES = {
    int(cell): (column - 4, row - 4)
    for row, line in enumerate(DIAGRAM.strip().splitlines())
    for column, cell in enumerate(line.split())
    if cell != "."
}
HOLE_TOKEN = 1


def steps(width, height, closing=7):
    """For each step, the (x, y) of its lanes inside. A lane's number is y % 32."""
    for top in range(0, height, 32):
        rows = min(height - top, 32)
        for step in range(width + 3 * (rows - 1) + closing):
            yield [(step - 3 * lane, top + lane) for lane in range(rows) if 0 <= step - 3 * lane < width]


class Plane:
    """The `pixels` that are decoded, with their margins, and their `samples`. Both are by (x, y)."""

    def __init__(self, width, above):
        self.width, self.above, self.pixels, self.samples = width, above, {}, {}

    def at(self, x, y):
        if y < 0:
            return self.above
        return self.at(0, y - 1) if x < 0 else self.pixels[min(x, self.width - 1), y]

    def neighbours(self, x, y, count=24):
        return [self.at(x + PLACES[i][0], y + PLACES[i][1]) for i in range(count)]


def base_reach_scale(near):
    distances = {i: near[i].D + length for i, length in ((1, 2), (0, 1), (2, 3), (3, 3))}
    nearest = min(distances, key=distances.get)
    scale = (3 * near[0].S + 2 * near[1].S + 2 * near[2].S + near[6].S) >> 3
    return near[nearest].V, min(distances[nearest], 255), scale


def other_of(changes, bits):
    both = wrap(changes[0] + changes[1], bits)
    return changes[2] if size_of(changes[2], bits) > size_of(both, bits) else both


def weighted(factors, digits):
    return sum(factor * digit for factor, digit in zip(factors, digits, strict=False))


def class_of(token):
    return (token - 5) >> 1


def change_of(token, size, other, pattern):
    """From the prediction, for any token but a hole's."""
    lean = -1 if pattern < 0 else 1
    if token < 5:
        return other + lean * (token - 3) if token else 0
    return lean * (size + 1) * (1 if token % 2 else -1)
