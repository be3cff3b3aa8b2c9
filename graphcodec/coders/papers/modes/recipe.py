"""A recipe: a mode as data, and as the bytes that a file holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from graphcodec.caching import cached_attribute
from graphcodec.coders.papers.modes.built_in import BUILT_IN, Combination, Revision
from graphcodec.coders.papers.modes.parameters import ENGINE_PARAMETERS, PARAMETERS, RD_PARAMETERS, Value
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS, LLOYD, NAMED_PARTS, TRANSFORMS, EdgeDetail, Part
from graphcodec.core.fields import Reader, number
from graphcodec.errors import FormatError, NewerFormatError, OptionError

MOST_CANDIDATES = 16
LONGEST_TITLE = 64
NUMBER_BYTES = 4  # at most
NO_BASE = 0
TITLE_FIELD, CANDIDATES_FIELD = 0, 1


@dataclass(frozen=True)
class Recipe:
    """A built-in mode or none, and what differs from it. Making one that cannot work raises OptionError."""

    base: str = ""
    changes: Mapping[str, Value] = field(default_factory=dict)
    own_candidates: tuple[Combination, ...] = ()
    title: str = ""

    def __post_init__(self) -> None:
        if not 1 <= len(self.candidates) <= MOST_CANDIDATES:
            raise OptionError(f"a mode needs from 1 to {MOST_CANDIDATES} candidates, not {len(self.candidates)}")
        if len(self.title.encode(errors="replace")) > LONGEST_TITLE or not self.title.isprintable():
            raise OptionError(f"name must be printable text of at most {LONGEST_TITLE} bytes")
        for candidate in self.candidates:
            self.check_candidate(candidate)
        for name, part in self.parts.items():
            if self.block not in part.blocks:
                raise OptionError(f"{name} needs block {' or '.join(map(str, part.blocks))}, not {self.block}")
        for key in self.changes:
            if key not in self.parameters:
                raise OptionError(f"no part of this mode uses {key}; its parameters are {', '.join(self.parameters)}")

    def check_candidate(self, candidate: Combination) -> None:
        only_graph = TRANSFORMS[candidate.transform].graph
        if only_graph not in ("", candidate.graph):
            raise OptionError(f"transform {candidate.transform} takes only graph {only_graph}, not {candidate.graph}")

    @property
    def name(self) -> str:
        implied = [(revision.key, revision.value) for revision in self.revisions]
        changes = ",".join(f"{key}={value}" for key, value in self.changes.items() if (key, value) not in implied)
        return self.title or (f"{self.base}:{changes}" if changes else self.base)

    @property
    def revisions(self) -> tuple[Revision, ...]:
        return BUILT_IN[self.base].revisions if self.base else ()

    def revised(self, changes: Mapping[str, Value]) -> "Recipe":
        """For a new file: with these changes, and with the base's revisions where no change overrules them."""
        changes = {**self.changes, **changes}
        implied = {
            key: value for key, value, unless in self.revisions if key in self.parameters and unless not in changes
        }
        return replace(self, changes=implied | changes)

    @property
    def candidates(self) -> tuple[Combination, ...]:
        return self.own_candidates or (BUILT_IN[self.base].candidates if self.base else ())

    @cached_attribute
    def settings(self) -> dict[str, Value]:
        """The value of every parameter."""
        defaults = {key: parameter.default for key, parameter in PARAMETERS.items()}
        inherited = BUILT_IN[self.base].settings if self.base else {}
        # Who sets the clustering's limits wants the edges that they give.
        implied = {"edge-choice": "threshold"} if self.changes.keys() & LLOYD else {}
        return {**defaults, **inherited, **implied, **self.changes}

    @property
    def block(self) -> int:
        return int(self.settings["block"])

    @cached_attribute
    def parts(self) -> dict[str, Part]:
        """By kind and name, as in "graph uniform"."""
        parts = {
            f"{kind} {name}": registry[name]
            for candidate in self.candidates
            for (kind, registry), name in zip(CANDIDATE_PARTS.items(), candidate, strict=True)
        }
        for key, registry in NAMED_PARTS.items():
            if key in ENGINE_PARAMETERS or any(key in part.parameters for part in parts.values()):
                parts[f"{key} {self.settings[key]}"] = registry[str(self.settings[key])]
        return parts

    @cached_attribute
    def parameters(self) -> tuple[str, ...]:
        """The settings that have an effect."""
        used = {*ENGINE_PARAMETERS, *(key for part in self.parts.values() for key in part.parameters)}
        if self.settings["choice"] == "rd":
            used.update(RD_PARAMETERS)
        if "kron" not in (self.settings["coarsening"], self.settings["reconnection"]):
            used.discard("neighbours")
        return tuple(key for key in PARAMETERS if key in used)

    @property
    def edge_detail(self) -> EdgeDetail:
        return max(part.edges for part in self.parts.values())

    def to_bytes(self) -> bytes:
        numbers = [BUILT_IN[self.base].id if self.base else NO_BASE]
        if self.title:
            numbers += [TITLE_FIELD, len(self.title), *map(ord, self.title)]
        if self.own_candidates:
            numbers += [CANDIDATES_FIELD, len(self.own_candidates)]
            for candidate in self.own_candidates:
                numbers += [parts[name].id for parts, name in zip(CANDIDATE_PARTS.values(), candidate, strict=True)]
        for key, value in self.changes.items():
            numbers += [PARAMETERS[key].id, PARAMETERS[key].to_code(value)]
        return b"".join(map(number, numbers))


def read_numbers(data: bytes) -> list[int]:
    reader, numbers = Reader(data, "damaged: the mode holds a number that does not end"), []
    while reader.left:
        numbers.append(reader.number(NUMBER_BYTES))
    return numbers


def name_of(kind: str, registry: Mapping, wanted: int) -> str:
    for name, entry in registry.items():
        if entry.id == wanted:
            return name
    raise NewerFormatError(f"{kind} {wanted}")


def read_recipe(numbers: Iterator[int]) -> Recipe:
    base_id = next(numbers)
    base = "" if base_id == NO_BASE else name_of("mode", BUILT_IN, base_id)
    title, candidates, changes = "", [], {}
    for key_id in numbers:
        value = next(numbers)
        if key_id == TITLE_FIELD:
            # What is printable grows with Python's version of Unicode, so it must not decide whether a file opens.
            letters = [chr(next(numbers)) for _ in range(value)]
            title = "".join(letter if letter.isprintable() else "?" for letter in letters)
        elif key_id == CANDIDATES_FIELD:
            candidates = [
                Combination(*[name_of(kind, parts, next(numbers)) for kind, parts in CANDIDATE_PARTS.items()])
                for _ in range(value)
            ]
        else:
            key = name_of("mode parameter", PARAMETERS, key_id)
            changes[key] = PARAMETERS[key].from_code(key, value)
    return Recipe(base, changes, tuple(candidates), title)


def recipe_from_bytes(data: bytes) -> Recipe:
    try:
        return read_recipe(iter(read_numbers(data)))
    except FormatError:
        raise
    except StopIteration:
        raise FormatError("damaged: the mode ends too soon") from None
    except ValueError as error:
        raise FormatError(f"damaged: the mode makes no sense: {error}") from None
