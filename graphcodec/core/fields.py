"""The fields of whole bytes that headers are made of: numbers, and content after its length."""

from graphcodec.errors import FormatError

LONGEST_NUMBER = 8  # bytes


def number(value: int) -> bytes:
    """Seven bits a byte, lowest first; the top bit says that more follow."""
    coded = bytearray()
    while value >= 128:
        coded.append(value & 127 | 128)
        value >>= 7
    return bytes(coded) + bytes([value])


def sized(content: bytes) -> bytes:
    return number(len(content)) + content


class Reader:
    """Takes the fields that `number` and `sized` make."""

    def __init__(self, data: bytes, shortage: str = "damaged: a field runs past the end") -> None:
        self.data = data
        self.position = 0
        self.shortage = shortage

    @property
    def left(self) -> int:
        return len(self.data) - self.position

    def take(self, count: int) -> bytes:
        if count > self.left:
            raise FormatError(self.shortage)
        self.position += count
        return self.data[self.position - count : self.position]

    def number(self, longest: int = LONGEST_NUMBER) -> int:
        value = 0
        for place in range(longest):
            (byte,) = self.take(1)
            value |= (byte & 127) << (7 * place)
            if byte < 128:
                return value
        raise FormatError("damaged: a header field is too long")

    def sized(self) -> bytes:
        return self.take(self.number())
