"""What to measure, read from a TOML file."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from graphcodec.bench.adapters import PEERS
from graphcodec.bench.adapters.base import Adapter
from graphcodec.bench.adapters.command import FORMATS, Command
from graphcodec.bench.adapters.own import Graphcodec
from graphcodec.bench.adapters.video import VideoCommand
from graphcodec.bench.bjontegaard import INTERPOLATIONS
from graphcodec.bench.contenders import TARGETS, Contender
from graphcodec.bench.text import printable, read_text, split_words, unknown
from graphcodec.codec.options import AUTO, NoData, Options, check_number
from graphcodec.documents import parse_toml
from graphcodec.errors import OptionError

KEYS = "title description images points anchor interpolation nodata tolerance crops defaults codec comparison".split()
KIND_NAMES: dict[type, str] = {str: "a string", dict: "a table"}
DEFAULT_CONTENDERS = (
    Contender.named(AUTO),
    Contender("auto lossless", Graphcodec(), {"lossless": True}),
    *map(Contender.named, ("ip-gwp-ggft", *(name for name in PEERS if name != "libpng"))),
)


@dataclass(frozen=True)
class Comparison:
    """A pair of codecs, and what a paper reports for it: by image, a BD "rate", a BD "psnr" or both."""

    test: str
    anchor: str
    published: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class AgainstSmallest:
    """A comparison with whichever of several codecs makes the smallest file at each of the test's targets."""

    test: str
    smallest_of: Sequence[str]


@dataclass(frozen=True)
class Config:
    title: str = "graphcodec benchmark"
    description: str = ""
    images: Sequence[Path] = ()
    points: Sequence[Path] = ()
    anchor: str | None = None
    interpolation: str = INTERPOLATIONS[0]
    nodata: NoData = "auto"
    tolerance: float = 1.0
    crops: int = 6
    contenders: Sequence[Contender] = DEFAULT_CONTENDERS
    comparisons: Sequence[Comparison] = ()
    against_smallest: Sequence[AgainstSmallest] = ()

    def with_codecs(self, names: Iterable[str]) -> "Config":
        """Only these: the config's own where it has the name, else the peer or mode of that name."""
        known = {contender.name: contender for contender in self.contenders}
        chosen = {name: known.get(name) or Contender.named(name) for name in names}
        for name, contender in chosen.items():
            try:
                contender.check()
            except OptionError as error:
                raise OptionError(f"{unknown('codec', name, known | PEERS)}; or a mode ({error})") from None
        dropped = known.keys() - chosen.keys()
        return replace(
            self,
            contenders=list(chosen.values()),
            anchor=None if self.anchor in dropped else self.anchor,
            comparisons=[pair for pair in self.comparisons if not dropped & {pair.test, pair.anchor}],
            against_smallest=[
                replace(pair, smallest_of=peers)
                for pair in self.against_smallest
                if pair.test not in dropped and (peers := [name for name in pair.smallest_of if name not in dropped])
            ],
        )

    def check_names(self, imported: Iterable[str]) -> None:
        """Every codec has its own name, and every name that is used is some codec's."""
        names = [contender.name for contender in self.contenders] + list(imported)
        for name in names:
            if names.count(name) > 1:
                raise OptionError(f"two codecs are called {name!r}: give one of them another name")
        used = [(key, getattr(pair, key)) for pair in self.comparisons for key in ("test", "anchor")]
        for pair in self.against_smallest:
            used += [("test", pair.test), *(("smallest_of", name) for name in pair.smallest_of)]
        for key, name in [*used, ("anchor", self.anchor or names[0])]:
            if name not in names:
                raise OptionError(f"{key}: {unknown('codec', name, names)}")
        with_targets = [contender.name for contender in self.contenders if contender.has_targets()]
        for pair in self.against_smallest:
            if pair.test not in with_targets:
                raise OptionError(
                    f"smallest_of compares at targets, so {pair.test!r} must be graphcodec with one of"
                    f" {', '.join(TARGETS)}, and not relative to each sample"
                )


@contextmanager
def within(place: object) -> Iterator[None]:
    """Say where a mistake is."""
    try:
        yield
    except OptionError as error:
        raise OptionError(f"{place}: {error}") from None


def load_config(path: Path) -> Config:
    text = read_text(path)
    with within(path):
        try:
            table = parse_toml(text)
        except ValueError as error:
            raise OptionError(str(error)) from None
        return _parse(table, path.parent.absolute())


def _parse(table: dict[str, Any], folder: Path) -> Config:
    _only(table, KEYS)
    check_number("tolerance", table.get("tolerance"), 0)
    check_number("crops", table.get("crops"), 0, whole=True)
    with within('nodata is "auto", "none" or a number'):
        Options(nodata=table.get("nodata"))
    defaults = _take(table, "defaults", dict, {})
    contenders, comparisons, against_smallest = [], [], []
    for number, entry in enumerate(_tables(table, "codec"), 1):
        with within(f"[[codec]] {number}"):
            contenders.append(_contender(entry, defaults, folder))
    if defaults and not contenders:
        raise OptionError("[defaults] applies to [[codec]] tables, and there is none")
    for number, entry in enumerate(_tables(table, "comparison"), 1):
        with within(f"[[comparison]] {number}"):
            if "smallest_of" in entry:
                against_smallest.append(_against_smallest(entry))
            else:
                comparisons.append(_comparison(entry))
    return Config(
        title=" ".join(_take(table, "title", str, "").split()) or Config.title,
        description=" ".join(_take(table, "description", str, "").split()),
        images=_paths(table, "images", folder),
        points=_paths(table, "points", folder),
        anchor=_take(table, "anchor", str, "") or None,
        interpolation=_choice(table, "interpolation", INTERPOLATIONS),
        contenders=contenders or DEFAULT_CONTENDERS,
        comparisons=comparisons,
        against_smallest=against_smallest,
        **table,
    )


def _contender(entry: dict[str, Any], defaults: dict[str, Any], folder: Path) -> Contender:
    name = _take(entry, "name", str, "")
    adapter: Adapter
    if "peer" in entry:
        own_name = _choice(entry, "peer", list(PEERS))
        adapter = PEERS[own_name]()
    elif "encode" in entry or "decode" in entry:
        adapter = _command(entry, folder)
        own_name = Path(adapter.encoder[0]).name
    else:
        adapter = Graphcodec()
        # A codec that sets its own rate does not inherit another way to set it.
        overruled = adapter.controls if adapter.sets_rate(entry) else ()
        entry = {key: value for key, value in defaults.items() if key not in overruled} | entry
        own_name = _take(entry, "mode", str, AUTO)
        entry["mode"] = str(folder / _file_name(own_name)) if ".toml" in own_name.lower() else own_name
    lists = [key for key, value in entry.items() if isinstance(value, list)]
    if len(lists) > 1:
        raise OptionError(f"{' and '.join(lists)} are both lists: a curve varies one setting")
    ladder = (lists[0], entry.pop(lists[0])) if lists else None
    if ladder and (not ladder[1] or len(set(map(repr, ladder[1]))) < len(ladder[1])):
        raise OptionError(f"{ladder[0]} must list at least one value, and none twice")
    contender = Contender(printable(name or own_name), adapter, entry, ladder)
    contender.check()
    return contender


def _command(entry: dict[str, Any], folder: Path) -> Command:
    def words(key: str) -> tuple[str, ...]:
        template = entry.pop(key, None)
        try:
            template = split_words(template) if isinstance(template, str) else template
        except ValueError as error:
            raise OptionError(f"{key}: {error}") from None
        if not (template and isinstance(template, list) and all(isinstance(word, str) for word in template)):
            raise OptionError(f"{key} must be a command with {{input}} and {{output}}, as a string or a list of words")
        return tuple(template)

    check_number("timeout", timeout := entry.pop("timeout", Command.timeout), 0.001)
    extension = _take(entry, "extension", str, Command.extension).removeprefix(".")
    if not extension.isalnum():
        raise OptionError(f"extension must be letters and digits, not {extension!r}")
    encoder, decoder, image_format = words("encode"), words("decode"), _choice(entry, "format", FORMATS)
    if image_format != "yuv":
        return Command(encoder, decoder, folder, image_format, extension, timeout)
    check_number("bits", bits := entry.pop("bits", VideoCommand.bits), 8, 16, whole=True)
    return VideoCommand(encoder, decoder, folder, image_format, extension, timeout, bits)


def _against_smallest(entry: dict[str, Any]) -> AgainstSmallest:
    _only(entry, ("test", "smallest_of"))
    peers = entry["smallest_of"]
    if not (peers and isinstance(peers, list) and all(isinstance(name, str) for name in peers)):
        raise OptionError(f"smallest_of must be a list of names of codecs, not {peers!r}")
    return AgainstSmallest(_take(entry, "test", str), peers)


def _comparison(entry: dict[str, Any]) -> Comparison:
    _only(entry, ("test", "anchor", "published", "smallest_of"))
    published = _take(entry, "published", dict, {})
    for image, figures in published.items():
        with within(f"published.{image}"):
            if not isinstance(figures, dict):
                raise OptionError(f"must be a table such as {{ rate = -5.8, psnr = 0.47 }}, not {figures!r}")
            _only(figures, ("rate", "psnr"))
            for key, figure in figures.items():
                check_number(key, figure, -100)
    return Comparison(_take(entry, "test", str), _take(entry, "anchor", str), published)


def _only(table: Mapping[str, Any], allowed: Sequence[str]) -> None:
    for key in table:
        if key not in allowed:
            raise OptionError(unknown("key", key, allowed))


def _take(table: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = table.pop(key, default)
    if not isinstance(value, kind):
        raise OptionError(
            f"{key} must be {KIND_NAMES[kind]}, " + ("and is missing" if value is None else f"not {value!r}")
        )
    return value


def _choice(table: dict[str, Any], key: str, allowed: Sequence[str]) -> str:
    value = table.pop(key, allowed[0])
    if value not in allowed:
        raise OptionError(unknown(key, str(value), allowed))
    return value


def _tables(table: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = table.pop(key, [])
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise OptionError(f"{key} must be a list of tables: start each with [[{key}]]")
    return entries


def _file_name(name: str) -> str:
    """A config is UTF-8, and so are the names of files, also where the locale knows only ASCII."""
    if "\0" in name:
        raise OptionError(f"{name!r} cannot be the name of a file")
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode())
    return name


def _paths(table: dict[str, Any], key: str, folder: Path) -> list[Path]:
    """Relative to the config. A name that no file has is tried as a pattern."""
    value = table.pop(key, [])
    names = [value] if isinstance(value, str) else value
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise OptionError(f"{key} must be a path or a list of paths, not {value!r}")
    paths = []
    for name in map(os.path.expanduser, map(_file_name, names)):
        matches = [] if os.path.exists(folder / name) else sorted(glob.glob(name, root_dir=folder, recursive=True))
        paths += [folder / match for match in matches or [name]]
    return paths
