# mypy: disable-error-code="attr-defined, has-type"
"""A quick adaptive model: the logit of each decision is the sum of two or four terms, each looked up by a context."""

import cython
from cython.cimports.graphcodec.coders.samples.format.context_sum import LONGEST, NODES, Term
from cython.cimports.graphcodec.core.exact import sigmoid
from cython.cimports.graphcodec.core.instructions import bit_length
from cython.cimports.graphcodec.core.memory import Arena
from cython.cimports.graphcodec.core.range_coder import Coder

# The logistic function from −12 to 12, in steps of 1/128.
CHANCES = cython.declare(cython.float[3072])
for entry in range(3072):
    CHANCES[entry] = sigmoid((entry - 1536.0) / 128)


def squash(logit: cython.float) -> cython.float:
    """The probability for a logit, which may be anything."""
    limit: cython.float = 11.99
    steps: cython.float = 128.0
    logit = logit if logit > -limit else -limit
    return CHANCES[cython.cast(cython.int, min(logit, limit) * steps) + 1536]


def bucket(value: cython.int, most: cython.int) -> cython.int:
    """The signed bit length of a value, limited to ±most and shifted to start at zero."""
    length: cython.int = min(bit_length(max(value, -value)), most)
    sign: cython.int = -cython.cast(cython.int, value < 0)
    return most + (length ^ sign) - sign


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def nudge(term: cython.pointer[Term], error: cython.float) -> cython.void:
    first_rate: cython.float = 0.5
    most_slowing: cython.float = 0.48
    step: cython.float = (first_rate - term.slowing) * error
    term[0] = Term(term.logit + step, min(term.slowing + step * step, most_slowing))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def code_by_logit(coder: Coder, logit: cython.float, value: cython.int) -> cython.float:
    """The coded bit less its probability, which is never zero."""
    chance: cython.float = squash(logit)
    scale: cython.float = 65534.0
    return coder.bit(value, 1 + cython.cast(cython.int, chance * scale)) - chance


class ContextSum:
    """`sizes` gives the number of values of each context. A model that only calls `decide` can do with fewer nodes."""

    def __init__(self, coder: Coder, sizes: tuple, nodes: cython.int = NODES) -> None:
        self.coder = coder
        self.arena = Arena()
        self.is_pair = len(sizes) == 2
        for term in range(len(sizes)):
            self.starts[term] = self.total
            self.total += sizes[term]
        self.terms = cython.cast(cython.pointer[Term], self.arena.take(self.total * nodes, cython.sizeof(Term)))

    def select(self, first: cython.int, second: cython.int, third: cython.int, fourth: cython.int) -> cython.void:
        self.chosen[0] = first
        self.chosen[1] = self.starts[1] + second
        self.chosen[2] = self.starts[2] + third
        self.chosen[3] = self.starts[3] + fourth

    def decide(self, node: cython.int, value: cython.int) -> cython.int:
        """Code 0 or 1. Each term then takes a step, at a rate that falls as its squared errors add up."""
        terms: cython.pointer[Term] = self.terms + node * self.total
        first: cython.pointer[Term] = terms + self.chosen[0]
        second: cython.pointer[Term] = terms + self.chosen[1]
        if self.is_pair:
            error: cython.float = code_by_logit(self.coder, first.logit + second.logit, value)
        else:
            third: cython.pointer[Term] = terms + self.chosen[2]
            fourth: cython.pointer[Term] = terms + self.chosen[3]
            error = code_by_logit(self.coder, (first.logit + second.logit) + (third.logit + fourth.logit), value)
            nudge(third, error)
            nudge(fourth, error)
        nudge(first, error)
        nudge(second, error)
        return error > 0

    def number(self, value: cython.int) -> cython.int:
        """Code a value of less than 2**17 either way: zero or not, the sign, the length in unary, the other bits."""
        if not self.decide(0, value != 0):
            return 0
        negative: cython.int = self.decide(1, value < 0)
        size: cython.int = -value if negative else value
        nodes: cython.int = 2 + 2 * LONGEST * negative
        rest: cython.int = 0
        while rest < LONGEST - 1 and self.decide(nodes + rest, size >> (rest + 1) != 0):
            rest += 1
        if rest:
            leading: cython.int = 2 + self.decide(nodes + LONGEST + rest, (size >> (rest - 1)) & 1)
            size = (leading << (rest - 1)) + self.coder.raw(size, rest - 1)
        else:
            size = 1
        return -size if negative else size
