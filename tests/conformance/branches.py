"""The branches within the tools of table set 2 and the value map, and the tools that must be seen together."""

from itertools import product

import numpy as np

from graphcodec.codec.auto import syntax
from graphcodec.codec.auto.syntax import Method
from graphcodec.codec.container import Layout
from graphcodec.codec.numbers.format.scales import SCALES, TABLED_BITS, Geometric
from graphcodec.codec.numbers.format.value_map import ValueMapping
from graphcodec.coders.surface.format import syntax as surface
from graphcodec.coders.surface.format.coefficients import PRICE, CoefficientCoder
from graphcodec.coders.surface.format.lattice import Cell
from graphcodec.coders.texture.format.soft import MOST_FRACTION_BITS, SIZE_BITS, Reduction
from graphcodec.coders.wavefront.format import live_model, smoothing
from graphcodec.coders.wavefront.format import tile as wavefront
from graphcodec.coders.wavefront.format.header import Model
from graphcodec.core.range_coder import Coder, Direction
from graphcodec.palette import palette_in
from graphcodec.tables import TableSet

BOTH = (False, True)
HOLES, ZERO_REGIONS = ("tile", "with holes"), ("tile", "with zero regions")
SURFACES = ("surface of set 2", "texture over a surface of set 2", "sensor depth with a surface")
LAYERS = (*SURFACES, "texture", "soft depth", "sensor depth with texture")
LAYER_SETTINGS = ("8 bits", "16 bits", "holes", "no holes", "corrections", "a value map", "seams")
WAVEFRONT_SETTINGS = ("8 bits", "16 bits", "holes", "no holes", "three channels")
# What each coder of a tile must be seen with.
SETTINGS = {
    **dict.fromkeys(LAYERS, LAYER_SETTINGS),
    **dict.fromkeys(SURFACES, (*LAYER_SETTINGS, "the filter", "the filter and holes", "the filter and zero regions")),
    Model.LIVE.name: WAVEFRONT_SETTINGS,
    Model.COUNTING.name: (*WAVEFRONT_SETTINGS, "32 bits"),
    **{model.name: (*WAVEFRONT_SETTINGS, "32 bits", "smoothing") for model in wavefront.NETWORKS},
}
OFFERED = {
    "coder": [f"{coder} with {setting}" for coder, settings in SETTINGS.items() for setting in settings],
    "stretch": ["of zeros", "that ends early"],
    "soft size": range(1, 1 + 2**SIZE_BITS),
    "soft fraction bits": range(1 + MOST_FRACTION_BITS),
    "soft holes": ["at 8 eighths", "in a tile too small to reduce"],
    "sensor far samples and surface": list(product(BOTH, BOTH)),
    "wavefront list": ["one value", "one value and holes", "even", "gaps", "gaps in units"],
    "wavefront work": list(product(("rare", "period", "rate", "refined_within"), BOTH)),
    "wavefront": ["chosen tables", "beside another method", "as alpha of a recipe", "32 bits without no-data"],
    "smoothing": ["no passes", "pins", "a gap not joined", "no-data within a gap"],
    "smoothing limit": range(1 + smoothing.WIDEST_LIMIT),
    "scale and kind of type": [f"{scale.__name__} {kind}" for scale in SCALES for kind in "uif"],
    "scale at its end": [scale.__name__ for scale in SCALES],
    "low bits": ["under a byte", "whole bytes", "bytes and bits", "over 32", "with holes", "under 32-bit codes"],
    "value map": ["8-bit codes", "one run", "several runs", "lowered to maxval", "a long exponent"],
    "no-data gives way": list(product(("integer", "float"), ("up", "down"))),
    "palette's channels and bytes": list(product((3, 4), (1, 2))),
    "palette's indices": [8, 16],
    "palette's layout bit": BOTH,
    "colours apart": ["with layers", "with alpha", "in the wavefront"],
    "cluster means": [*product(("straight", "branching"), ("unreached", "everywhere")), "16 bits", "three channels"],
}


def those(kind, conditions):
    return {(kind, name) for name, holds in conditions.items() if holds}


def in_surface(picture, coder, layer, tables):
    """A writer gives a stretch's nodes one price, and each other quiet node its own."""
    if tables.are_first:
        return set()
    values, prices = layer.coefficients.copy(), np.zeros(len(layer.coefficients), PRICE)
    CoefficientCoder(Coder(Direction.COUNT), layer.pyramid, layer.step, tables.coefficients).code(values, prices)
    is_quiet = (prices["second"] == 3) & (prices["doubling"] == 3)
    goes_on = is_quiet[1:] & (prices[1:] == prices[:-1])
    whole = np.convolve(goes_on & (values[1:] == 0), np.ones(15), "full") == 15 if len(goes_on) else goes_on
    used = those("stretch", {"of zeros": whole.any(), "that ends early": values[1:][goes_on].any()})
    return used | ({ZERO_REGIONS} if (layer.lattice.pixels() == int(Cell.ZERO)).any() else set())


def in_reduction(samples, reduction, picture):
    sizes = {"at 8 eighths": reduction.size == 8, "in a tile too small to reduce": reduction.size < 8}
    holes = those("soft holes", sizes) if reduction.layout.holes is not None else set()
    return {("soft size", reduction.size), ("soft fraction bits", reduction.fraction_bits), *holes}


def in_parting(parting, *_):
    return {("sensor far samples and surface", (parting.has_far, parting.has_surface))}


def in_alphabet(alphabet, *_):
    used = {HOLES} if alphabet.has_holes else set()
    if alphabet.values is None:
        return used
    if not len(gaps := np.diff(alphabet.values)):
        return used | {("wavefront list", "one value and holes" if alphabet.has_holes else "one value")}
    spacing = "even" if np.ptp(gaps) == 0 else "gaps in units" if np.gcd.reduce(gaps) > 1 else "gaps"
    return used | {("wavefront list", spacing)}


def in_work(work, *_):
    return {("wavefront work", (name, bool(value))) for name, value in vars(work).items()}


def in_table_choices(_, coder, tables):
    trained = TableSet(wavefront.OLDEST_TABLE_SET).load("wavefront_live")["choices"]
    return those("wavefront", {"chosen tables": (tables[: len(trained)] != trained).any()})


def in_smoothing(samples, indices, moves, limits, values, joins, nodata):
    if not moves.any():
        return set()
    has_nodata_between = (indices < 0).any() and values[0] < nodata < values[-1]
    gaps = {"a gap not joined": not joins.all(), "no-data within a gap": has_nodata_between}
    return those("smoothing", gaps) | {("smoothing limit", int(limit)) for limit in limits.flat}


def in_numbers(mapping, numbers):
    kind, scale = mapping.sample_type, mapping.scale
    plain, name = scale.samples(numbers, kind.dtype), type(scale).__name__
    end = scale.samples(np.array([2**63 - 1]), kind.dtype)
    landed = kind.nodata is not None and (plain == kind.nodata).any()
    way = "float" if kind.dtype.kind == "f" else "integer", "down" if kind.nodata == kind.limits[1] else "up"
    cases = {
        "lowered to maxval": kind.maxval is not None and plain.max() > kind.maxval,
        "a long exponent": isinstance(scale, Geometric) and numbers.max() > 1 << TABLED_BITS,
    }
    used = those("scale at its end", {name: len(np.unique(numbers[plain == end])) > 1})
    used |= those("value map", cases) | those("no-data gives way", {way: landed})
    return used | {("scale and kind of type", f"{name} {kind.dtype.kind}")}


def in_value_map(samples, mapping, codes, maxval, hole):
    valid, bits = codes[codes != hole], mapping.low_bits
    has_holes = valid.size < codes.size
    used = those("value map", {"8-bit codes": codes.itemsize == 1})
    used |= those("value map", {"one run" if mapping.runs == 1 else "several runs": has_holes})
    if not bits:
        return used | in_numbers(mapping, valid.astype(np.int64) + mapping.base)
    size = "under a byte" if bits < 8 else "bytes and bits" if bits % 8 else "whole bytes"
    cases = {size: True, "over 32": bits > 32, "with holes": has_holes, "under 32-bit codes": codes.itemsize == 4}
    return used | those("low bits", cases)


def watched():
    """Each is a function's owner and name, and what finds the branches from its result and its arguments."""
    unpinned = []

    def keep_moves(moves, *_):
        unpinned[:] = [moves.copy()]
        return set()

    return [
        (surface, "code_surface", in_surface),
        (Reduction, "samples_from", in_reduction),
        (syntax, "code_parting", in_parting),
        (wavefront, "code_alphabet", in_alphabet),
        (wavefront, "code_work", in_work),
        (live_model, "code_table_choices", in_table_choices),
        (smoothing, "code_passes", lambda passes, *_: those("smoothing", {"no passes": not passes})),
        (smoothing, "find_moves", keep_moves),
        (smoothing, "code_blocks", lambda *call: those("smoothing", {"pins": (call[-1] != unpinned[0]).any()})),
        (smoothing, "moved_samples", in_smoothing),
        (ValueMapping, "restore", in_value_map),
    ]


def coder_of(used, table_set):
    """That of a file's first tile, by its name in SETTINGS."""
    found = dict(used)
    if "wavefront model" in found:
        return Model(found["wavefront model"]).name
    if found["method"] == Method.SENSOR:
        return "sensor depth with " + ("a surface" if found["sensor far samples and surface"][1] else "texture")
    names = {Method.TEXTURE: "texture", Method.SOFT: "soft depth"}
    if table_set.number > 1:
        names |= {Method.SURFACE: SURFACES[0], Method.SURFACE_AND_TEXTURE: SURFACES[1]}
    return names.get(found["method"])


def in_container(container, layout):
    frame, waves = container.frame, [wavefront.is_wavefront(payload) for payload in container.payloads]
    cases = {
        "beside another method": container.seams.limit and any(waves) and not all(waves),
        "as alpha of a recipe": container.recipe and frame.has_alpha and waves[-1],
        "32 bits without no-data": frame.bits == 32 and frame.nodata is None,
    }
    used = those("wavefront", cases)
    if frame.colours_apart:
        used |= those("colours apart", {"with alpha": frame.has_alpha, "in the wavefront": any(waves)})
    if (palette := palette_in(container.metadata)) is not None:
        used |= {("palette's channels and bytes", (palette.shape[1], palette.itemsize))}
        used |= {("palette's indices", frame.bits), ("palette's layout bit", bool(layout & Layout.PALETTE))}
    return used


def in_auto(frame, used):
    """`used` is what has been seen in this file so far."""
    coder, has_holes, has_filter = coder_of(used, frame.table_set), HOLES in used, ("tool", "surface filter") in used
    settings = {
        f"{frame.bits} bits": True,
        "holes" if has_holes else "no holes": True,
        "three channels": frame.groups()[0].count == 3,
        "corrections": ("tool", "corrections") in used,
        "smoothing": ("tool", "smoothing") in used,
        "a value map": frame.value_map,
        "seams": any(kind == "seam reach" for kind, _ in used),
        "the filter": has_filter,
        "the filter and holes": has_filter and has_holes,
        "the filter and zero regions": has_filter and ZERO_REGIONS in used,
    }
    found = those("coder", {f"{coder} with {setting}": holds for setting, holds in settings.items()})
    return found | those("colours apart", {"with layers": frame.colours_apart and coder in LAYERS})


def in_recipe(frame, recipe, used):
    if ("predictor", "cluster-means") not in used or recipe.settings["precision"] != "sixteenths":
        return set()
    ways = recipe.settings["paths"], recipe.settings["means"]
    return those("cluster means", {ways: True, "16 bits": frame.bits == 16, "three channels": frame.channels > 2})
