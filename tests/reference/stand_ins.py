"""format-samples.md, "Stand-ins": a plane that can be read at its holes and beyond its sides."""

MARGIN = 8


class Plane:
    def __init__(self, holes):
        self.height, self.width = holes.shape
        self.valid = (~holes).tolist()
        self.rows = [[0] * (self.width + 2 * MARGIN) for _ in range(self.height + 2 * MARGIN)]

    def __call__(self, x, y):
        return self.rows[y + MARGIN][x + MARGIN]

    def span(self, first, last, y):
        return self.rows[y + MARGIN][first + MARGIN : last + MARGIN + 1]

    def put(self, x, y, index, count=1):
        self.rows[y + MARGIN][x + MARGIN : x + MARGIN + count] = [index] * count

    def is_valid(self, x, y):
        return 0 <= x < self.width and 0 <= y < self.height and self.valid[y][x]

    def read_row(self, y, read_index):
        """Calls read_index(x, y) for each valid sample, and keeps the stand-ins. The numbers are the page's parts."""
        self.put(-8, y, self(0, y - 1), 8)  # 1
        for x in range(self.width):
            if y == 0:
                for above in range(-8, 0):
                    self.put(x - 8, above, self(x - 1, 0), 17)  # 2
            if self.valid[y][x]:
                self.put(x, y, read_index(x, y))
            else:
                self.put(x, y, self(x - 1, y) if self.distance(x, y, -1) <= 8 else self(x, y - 1))  # 3
        for x in range(self.width):
            if not self.valid[y][x] and (right := self.distance(x, y, 1)) < self.distance(x, y, -1):
                self.put(x, y, self(x + right, y))  # 4
        self.put(-8, y, self(0, y), 8)  # 5
        self.put(self.width, y, self(self.width - 1, y), 8)

    def distance(self, x, y, direction):
        """To the next valid sample of the row, or 9 if that is more than 8."""
        return next((d for d in range(1, 9) if self.is_valid(x + direction * d, y)), 9)

    def inside(self):
        return [self.span(0, self.width - 1, y) for y in range(self.height)]
