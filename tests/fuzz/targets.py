"""What is fuzzed: for each target, how an input is made and what reads it."""

import random
from collections.abc import Callable
from typing import NamedTuple

from fuzz import images, layers, libraries, streams, value_maps, wavefront


class Target(NamedTuple):
    make: Callable[[random.Random], bytes]
    read: Callable[[bytes], None]
    share: int  # of the runs


TARGETS = {
    "container": Target(streams.make_container, streams.read_file, 3),
    "payload": Target(streams.make_payload, streams.read_file, 6),
    "frame": Target(streams.make_frame, streams.read_file, 4),
    "layers": Target(layers.make_layers, streams.read_file, 4),
    "value-map": Target(value_maps.make_value_map, streams.read_file, 3),
    "wavefront": Target(wavefront.make_tile, streams.read_file, 4),
    "palette": Target(streams.make_palette, streams.read_palette, 2),
    "recipe": Target(streams.make_recipe, streams.read_file, 3),
    "metadata": Target(streams.make_metadata, streams.read_metadata, 2),
    "chunk": Target(streams.make_chunk, streams.read_chunk, 2),
    "pnm": Target(images.make_pnm, images.read_image, 6),
    "png": Target(images.make_png, images.read_image, 3),
    "pfm": Target(images.make_pfm, images.read_pfm, 2),
    "tags": Target(images.make_tags, images.read_tags, 2),
    "library": Target(libraries.make_file, libraries.read_file, 4),
}


def cases(seed, runs, names):
    """Each run's target, its number among that target's runs, and its input, which those and the seed decide."""
    turns = [name for name in names for _ in range(TARGETS[name].share)]
    made = dict.fromkeys(names, 0)
    for run in range(runs):
        name = turns[run % len(turns)]
        yield name, made[name], TARGETS[name].make(random.Random(f"{name} {seed} {made[name]}"))
        made[name] += 1
