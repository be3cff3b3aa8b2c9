"""Ways to damage bytes. `rng` is a random.Random, and the only source of chance."""

from graphcodec.core.range_coder import Coder, Direction

# Around the limits of C's types, of a tile, and of the container's numbers.
EDGE_NUMBERS = (0, 1, 2, 3, 127, 128, 255, 256, 641, 4096, 4097, 65535, 65536, 2**31 - 1, 2**31, 2**32, 2**56 - 1)


def scaled(rng, most):
    """From 1 to `most`, with every order of magnitude alike."""
    return min(rng.randint(1, 1 << rng.randint(0, most.bit_length())), most)


def place_in(rng, data):
    """Headers are short and come first, so the start gets more than its share."""
    return rng.randint(0, len(data)) if rng.random() < 0.5 else scaled(rng, len(data) + 1) - 1


def damage(rng, data, words=()):
    """A few edits. `words` are pieces that mean something to the format."""
    data = bytearray(data)
    for _ in range(scaled(rng, 4)):
        start = place_in(rng, data)
        length = scaled(rng, 16)
        word = rng.choice(words) if words else bytes([rng.choice((0, 1, 127, 128, 255))])
        edits = [
            (1, bytes(byte ^ 1 << rng.randrange(8) for byte in data[start : start + 1])),
            (1, rng.randbytes(1)),
            (len(word), word),
            (0, word),
            (0, rng.randbytes(length)),
            (length, b""),
            (0, data[start : start + length] * scaled(rng, 64)),
            (len(data), b""),
        ]
        removed, inserted = rng.choices(edits, [6, 3, 3, 2, 1, 2, 1, 1])[0]
        data[start : start + removed] = inserted
    return bytes(data)


def damage_payload(rng, payload, pixels):
    """An arithmetic decoder turns noise into likely decisions, so the unlikely ones take long runs of one answer."""
    length = scaled(rng, 8 * pixels + 8)
    kind = rng.randrange(5)
    if kind == 0:
        return damage(rng, payload)
    if kind == 1:
        return damage(rng, payload[:12]) + payload[12:]
    if kind == 2:
        return damage(rng, payload[: place_in(rng, payload)]) + rng.randbytes(length)
    head = payload if kind == 3 else damage(rng, payload[:12])
    return with_runs(rng, head, length)


def with_runs(rng, head, length):
    """Keeps some first bits, then steers to the top or the bottom of the coder's range, where every answer is alike."""
    reader, writer = Coder(Direction.READ, head), Coder(Direction.WRITE)
    for _ in range(rng.randint(3, 64)):
        writer.raw(reader.raw(0, 1), 1)
    write_runs(rng, writer, length)
    return writer.finish()


def write_runs(rng, writer, length):
    """Until the writer holds `length` bytes."""
    while writer.tell() < 8 * length:
        byte = rng.choice((0, 255, 255, None))
        for _ in range(scaled(rng, length)):
            writer.raw(rng.randrange(256) if byte is None else byte, 8)
