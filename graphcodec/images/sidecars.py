"""Files beside an image that GIS programs read with it. They do not travel in a .gfc file, so they are named."""

import os

WORLD_FILE = "the world file"
AFTER_THE_STEM = {".wld": WORLD_FILE, ".prj": "the projection", ".tab": "the MapInfo table"}
AFTER_THE_STEM |= dict.fromkeys([".rpb", "_rpc.txt"], "the camera model")
AFTER_THE_NAME = {".aux.xml": "GDAL's metadata", ".msk": "the mask"}


def sidecars_of(path: str) -> list[str]:
    stem, extension = os.path.splitext(path)
    # A world file takes a w after the extension, or after its first and last letters.
    worlds = [f"{extension}w", f"{extension[:2]}{extension[-1]}w"] if len(extension) > 1 else []
    after_the_stem = AFTER_THE_STEM | dict.fromkeys(map(str.lower, worlds), WORLD_FILE)
    return [
        f"{title} ({ending}) beside the image"
        for start, endings in ((stem, after_the_stem), (path, AFTER_THE_NAME))
        for ending, title in endings.items()
        if os.access(start + ending, os.F_OK) or os.access(start + ending.upper(), os.F_OK)
    ]
