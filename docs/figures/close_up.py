"""python docs/figures/close_up.py: draws edge.png, a depth edge from AVIF and from graphcodec in the same bytes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import graphcodec
from graphcodec.bench.adapters.pillow import Avif
from graphcodec.bench.crops import busiest_window
from graphcodec.bench.jobs import cut
from graphcodec.bench.pictures import Picture
from graphcodec.images import read_image

HERE = Path(__file__).parent
AVIF = {"quality": 20, "speed": 0, "screen": True}
LARGEST_ERROR = 16


def main() -> None:
    samples = read_image(HERE.parents[1] / "testdata" / "depth8.png").samples
    picture, avif = Picture(samples, 255, None), Avif()
    theirs = avif.pack(picture, AVIF)
    size = avif.counted_size(theirs, AVIF)
    ours = graphcodec.encode(samples, size=size)
    decoded = {
        f"AVIF, {size} bytes": avif.unpack(theirs, picture, AVIF),
        f"graphcodec, {len(ours)} bytes": graphcodec.decode(ours),
    }
    window = busiest_window(picture)
    original = cut(samples, window)
    figure = Figure(figsize=(10, 2.7), layout="constrained")
    panels = iter(figure.subplots(1, 5, subplot_kw={"xticks": [], "yticks": []}))

    def show(title: str, values: np.ndarray, colours: str, low: int, high: int) -> None:
        panel = next(panels)
        panel.imshow(values, colours, vmin=low, vmax=high, interpolation="nearest")
        panel.set_title(title, fontsize=10)

    shades = "turbo", int(original.min()), int(original.max())
    show("original", original, *shades)
    for name, result in decoded.items():
        errors = np.abs(result.astype(int) - samples)
        show(f"{name}\n{10 * np.log10(255**2 / np.mean(errors**2)):.1f} dB", cut(result, window), *shades)
        show(f"its error, 0 to {LARGEST_ERROR}", cut(errors, window), "gray_r", 0, LARGEST_ERROR)
    figure.savefig(HERE / "edge.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
