"""NumPy's archive of one array. imageio would unpack it before its size can be seen, so it goes to our .npy reader."""

import zipfile
from typing import BinaryIO, cast

from graphcodec.errors import ImageError
from graphcodec.images import npy
from graphcodec.images.image_file import ImageFile, parsing, several_images

UNNAMED = "arr_0.npy"


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    with parsing(".npz"), zipfile.ZipFile(stream) as archive:
        name, *others = names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise ImageError("a ZIP archive is not an image: unpack it first")
        if others:
            raise several_images("this .npz file")
        with archive.open(name) as member:
            image = npy.read(cast(BinaryIO, member), max_pixels, strip)
    return image.without(*[f"the array's name, {name.removesuffix('.npy')!a}"] * (name != UNNAMED))
