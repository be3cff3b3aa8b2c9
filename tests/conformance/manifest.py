"""The folder of streams, and its manifest of what each one decodes to."""

import hashlib
import json
from pathlib import Path

import numpy as np

import graphcodec
from graphcodec.images.stacks import decode_stack

FOLDER = Path(__file__).with_name("streams")
MANIFEST = "manifest.json"
CHUNK_SUFFIX = ".chunk"


def entry_for(name, data, threads=1):
    """The hash of the samples is of their bytes row by row, channels interleaved, little-endian."""
    samples = decode_stack(data) if name.endswith(CHUNK_SUFFIX) else graphcodec.decode(data, threads=threads)
    plain = np.ascontiguousarray(samples, samples.dtype.newbyteorder("<"))
    return {
        "file_sha256": hashlib.sha256(data).hexdigest(),
        "shape": list(samples.shape),
        "dtype": samples.dtype.name,
        "samples_sha256": hashlib.sha256(plain.data).hexdigest(),
    }


def read_streams(folder=FOLDER):
    paths = sorted(path for suffix in (".gfc", CHUNK_SUFFIX) for path in folder.glob(f"*{suffix}"))
    return {path.name: path.read_bytes() for path in paths}


def read_manifest(folder=FOLDER):
    return json.loads((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).exists() else {}


def write_manifest(entries, folder):
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(entries[name])}" for name in sorted(entries))
    (folder / MANIFEST).write_text(f"{{\n{lines}\n}}\n")


def mismatches(folder=FOLDER, threads=1):
    """The streams that are missing, unlisted, changed, or that decode to other samples than they did."""
    streams, entries = read_streams(folder), read_manifest(folder)

    def matches(name):
        try:
            return name in streams and entry_for(name, streams[name], threads) == entries.get(name)
        except graphcodec.GraphcodecError:
            return False

    return [name for name in sorted({*streams, *entries}) if not matches(name)]
