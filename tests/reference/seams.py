"""format.md, "Seams"."""

from reference.arithmetic import clamp, sign


def seams_of(tiles):
    """Each seam as its tile and whether it is that tile's left border."""
    coloured = [tile for tile in tiles if not tile.alpha]
    return [(tile, True) for tile in coloured if tile.x] + [(tile, False) for tile in coloured if tile.y]


def filter_all(image, seams, choices, limit):
    for number, (tile, is_left) in enumerate(seams):
        if is_left:
            lines, at = image[tile.y : tile.y + tile.height], tile.x
        else:
            lines, at = image[:, tile.x : tile.x + tile.width].swapaxes(0, 1), tile.y
        reach = min((0, 2, 4, 8)[choices >> 2 * number & 3], at, lines.shape[1] - at)
        if reach < 2:
            continue
        for channel in range(tile.first_channel, tile.first_channel + tile.channels):
            for line in lines[:, at - reach : at + reach, channel]:
                filter_line(line[:reach][::-1], line[reach:], limit, tile)


def filter_line(p, q, limit, tile):
    """Both halves run away from the seam, and are changed in place."""

    def is_open(a, b):
        return tile.nodata not in (a, b) and abs(a - b) <= limit

    if not (is_open(p[1], p[0]) and is_open(p[0], q[0]) and is_open(q[0], q[1])):
        return
    r = len(p)
    j = int(2 * (q[0] - p[0]) - (p[0] - p[1]) - (q[1] - q[0]))
    for half, direction in ((p, 1), (q, -1)):
        before = half.tolist()
        for i in range(r):
            if i and not is_open(before[i - 1], before[i]):
                break
            move = sign(j) * ((abs(j) * (2 * r - 2 * i - 1) + 4 * r) // (8 * r))
            moved = clamp(before[i] + direction * move, 0, tile.maxval)
            if moved != tile.nodata:
                half[i] = moved
