"""What the format offers, and what decoding a stream really uses. The lists come from the codec wherever it has one."""

from contextlib import ExitStack
from dataclasses import replace
from unittest import mock

import numpy as np

from conformance import branches
from graphcodec.codec.auto import syntax
from graphcodec.codec.auto.syntax import METHOD_BITS, Method
from graphcodec.codec.container import Layout, unpack, unseal
from graphcodec.codec.decoder import decode_image
from graphcodec.codec.numbers.format.scales import SCALES
from graphcodec.codec.sample_type import SAMPLE_TYPES
from graphcodec.codec.seams import REACHES
from graphcodec.codec.tiles import NO_SEAMS
from graphcodec.coders.papers.modes import recipe_from_bytes
from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.coders.papers.modes.parameters import PARAMETERS, WordParameter
from graphcodec.coders.papers.modes.parts import CANDIDATE_PARTS
from graphcodec.coders.samples.format import holes, models, plane, value_set
from graphcodec.coders.samples.format import tile as samples
from graphcodec.coders.samples.format.filter import SampleFilter
from graphcodec.coders.surface.format import finishing as surface_finishing
from graphcodec.coders.surface.format.first_set import finishing as first_finishing
from graphcodec.coders.texture.format import decoder as texture
from graphcodec.coders.texture.format import finishing as texture_finishing
from graphcodec.coders.texture.format.tree import Tool
from graphcodec.coders.texture.search.efforts import EFFORTS
from graphcodec.coders.wavefront.format import tile as wavefront
from graphcodec.coders.wavefront.format.header import FIRST_BYTE, Model
from graphcodec.core.fields import Reader
from graphcodec.core.range_coder import SECTION_NAMES, Coder, Direction
from graphcodec.errors import FormatError

# Tools that are in use when the decoder calls this function.
CALLS = {
    "palette": (samples, "code_indexed"),
    "listed values": (value_set, "code_places"),
    "sample filter": (SampleFilter, "apply"),
    "smoothing": (wavefront, "read_smoothed"),
    "corrections": (syntax, "code_corrections"),
    "surface filter": (surface_finishing, "FilterNetwork"),
    "surface filter of set 1": (first_finishing, "find_corrections"),
    "texture restoration": (texture_finishing, "restore"),
}
# The fields of a texture block that the file chooses, each numbered from 0 without gaps.
BLOCK_CHOICES = {"texture split": "splits", "texture prediction": "mode", "texture transform": "transform"}
ENCODER_PARAMETERS = "choice lambda-divisor quantiser edge-choice prediction-choice contour rerounding".split()


def missing_tools(files):
    """What none of these .gfc files uses."""
    used = set()
    for data in sorted(files, key=len):
        used |= tools_used(data, used)
    highest = {name: max((value for kind, value in used if kind == name), default=0) for name in BLOCK_CHOICES}
    block_choices = {(name, value) for name in BLOCK_CHOICES for value in range(highest[name] + 1)}
    return sorted(f"{kind} {value}" for kind, value in (tools_offered() | block_choices) - used)


def tools_offered():
    words = {
        key: word
        for key, word in PARAMETERS.items()
        if isinstance(word, WordParameter) and key not in ENCODER_PARAMETERS
    }
    offered = {
        "layout": [flag.name for flag in Layout],
        "samples": [(channels, bits) for channels in (1, 2, 3, 4) for bits in (8, 16)],
        "sample type": SAMPLE_TYPES,
        "scale": [scale.__name__ for scale in SCALES],
        "seam reach": REACHES,
        "section": SECTION_NAMES,
        "method": list(map(int, Method)),
        "holes": list(map(int, holes.MaskModel)),
        "sample model": [*models.QUICK, *models.LEARNED],
        "wavefront model": list(map(int, Model)),
        "tool": [*CALLS, "cuts"],
        "label": ["surface", "hole", "zero region", *texture.TRANSFORM_NAMES],
        "texture tool": [tool.name for tool in Tool],
        "restoration stages": [effort.restoration for effort in EFFORTS.values()],
        "built-in mode": ["", *BUILT_IN],
        "candidate": [f"{name} {each}" for name, mode in BUILT_IN.items() for each in mode.candidates],
        **CANDIDATE_PARTS,
        **branches.OFFERED,
        **{key: word.allowed for key, word in words.items()},
    }
    return {(kind, value) for kind, values in offered.items() for value in values}


def tools_used(data, known=()):
    """Pairs of a kind and a value. Those `known` already may be left out."""
    container, used = unpack(data, None), set()
    with ExitStack() as stack:
        for watcher in watchers(used):
            stack.enter_context(watcher)
        decoded = decode_image(container, 1, tracing=True)
    frame, layout, trace = container.frame, Reader(unseal(data)).number(), decoded.trace
    labels = [trace.names[label] for label in np.unique(trace.labels)]
    used |= {("layout", flag.name) for flag in Layout if layout & flag}
    used |= {("samples", (frame.channels, frame.bits)), *(("section", name) for name in decoded.bits)}
    used.add(("sample type", frame.sample_type.dtype.name))
    if frame.value_map:
        used.add(("scale", type(frame.value_map.scale).__name__))
    if container.seams.limit and (decode_image(replace(container, seams=NO_SEAMS), 1).image != decoded.image).any():
        used |= {("seam reach", REACHES[choice]) for choice in container.seams.choices}
    used |= branches.in_container(container, layout)
    if container.recipe:
        recipe = recipe_from_bytes(container.recipe)
        used |= recipe_tools(recipe, labels)
        return used | branches.in_recipe(frame, recipe, used)
    used |= opening_choices(container.payloads[0], frame)
    used |= {("label", label) for label in labels} | ({("tool", "cuts")} if trace.cuts.any() else set())
    used |= branches.in_auto(frame, used)
    # A tool that the header allows counts only if the picture depends on it.
    allowed = [tool for tool in Tool if ("allowed", tool) in used and ("texture tool", tool.name) not in known]
    return used | {("texture tool", tool.name) for tool in allowed if needs(container, tool, decoded.image)}


def opening_choices(payload, frame):
    if wavefront.is_wavefront(payload):
        return {("wavefront model", payload[0] - FIRST_BYTE)}
    coder = Coder(Direction.READ, payload)
    if frame.nodata is None:
        return {("method", coder.raw(0, METHOD_BITS))}
    holes.code_holes(coder, np.zeros(frame.tile_extent[::-1], np.uint8), frame.table_set)
    mask_model = Coder(Direction.READ, payload).raw(0, holes.MASK_MODEL_BITS)
    return {("holes", mask_model), ("method", coder.raw(0, METHOD_BITS))}


def recipe_tools(recipe, labels):
    chosen = [candidate for candidate in recipe.candidates if str(candidate) in labels]
    used = {("built-in mode", recipe.base), *((key, recipe.settings[key]) for key in recipe.parameters)}
    used |= {("candidate", f"{recipe.name} {candidate}") for candidate in chosen}
    return used | {part for candidate in chosen for part in zip(CANDIDATE_PARTS, candidate, strict=True)}


def watching(owner, name, look):
    """Calls `look(result, *arguments)` after each call of the function."""
    function = getattr(owner, name)

    def watched(*arguments):
        result = function(*arguments)
        look(result, *arguments)
        return result

    return mock.patch.object(owner, name, watched)


def watchers(used):
    def note_model(indices, sequence, *_):
        if indices.any():
            used.add(("sample model", sequence.model))

    def note_blocks(_, coder, planes, header, table_set):
        used.update(("allowed", tool) for tool in Tool if header.tools & tool)
        used.add(("restoration stages", header.restoration))
        for name, field in BLOCK_CHOICES.items():
            used.update((name, int(value)) for each in planes for value in np.unique(each.arrays["units"][field]))

    def note_holes(_, coder, mask, table_set):
        used.update({branches.HOLES} if mask.any() else ())

    for owner, name, find in branches.watched():
        yield watching(owner, name, lambda *call, find=find: used.update(find(*call)))
    yield watching(syntax, "code_holes", note_holes)
    for tool, (owner, name) in CALLS.items():
        yield watching(owner, name, lambda *_, tool=tool: used.add(("tool", tool)))
    yield watching(plane.PlaneSequence, "code_indices", note_model)
    yield watching(texture, "code_filters", note_blocks)


def needs(container, tool, image):
    code_header = texture.code_header

    def without_tool(*arguments):
        header = code_header(*arguments)
        return replace(header, tools=header.tools & ~tool)

    with mock.patch.object(texture, "code_header", without_tool):
        try:
            return not np.array_equal(decode_image(container, 1).image, image)
        except FormatError:
            return True
