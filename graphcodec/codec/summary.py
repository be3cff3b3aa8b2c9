"""What `info` says of a file."""

from typing import Any

from graphcodec.codec.container import VERSION, unpack
from graphcodec.codec.decoder import decode_image
from graphcodec.codec.options import AUTO
from graphcodec.coders.papers.modes import recipe_from_bytes


def summarise(data: bytes, verify: bool, threads: int | None, max_pixels: int) -> dict[str, Any]:
    container = unpack(data, max_pixels if verify else None)
    frame, kind = container.frame, container.frame.sample_type
    payload = sum(map(len, container.payloads))
    metadata = {name: len(content) for name, content in container.metadata.items()}
    sections: dict[str, float] = {"container": len(data) - payload - sum(metadata.values())}
    if frame.value_map:
        low_bits, holes = len(frame.value_map.low_stream), len(frame.value_map.run_stream)
        parts = {"value map": len(frame.value_map.to_bytes()) - low_bits - holes, "low bits": low_bits}
        parts["values of holes"] = holes
        sections["container"] -= sum(parts.values())
        sections |= {name: size for name, size in parts.items() if size}
    if metadata:
        sections["metadata"] = sum(metadata.values())
    bits = decode_image(container, threads).bits if verify else {}
    bits = bits if sum(bits.values()) else {}
    # The coder's last byte belongs to no section, so shares are scaled to the payload.
    sections |= {name: round(payload * spent / sum(bits.values()), 1) for name, spent in bits.items()} or {
        "payload": payload
    }
    return {
        "version": VERSION,
        "width": frame.width,
        "height": frame.height,
        "channels": frame.channels,
        "dtype": kind.dtype.name,
        "bits": 8 * kind.dtype.itemsize,
        "maxval": kind.maxval,
        "nodata": kind.nodata,
        "mode": recipe_from_bytes(container.recipe).name if container.recipe else AUTO,
        "table_set": frame.table_set.number,
        "tiles": len(container.payloads),
        "size": len(data),
        "bpp": 8 * len(data) / (frame.width * frame.height),
        "metadata": metadata,
        "sections": sections,
    }
