"""NumPy's archive of one array. imageio would unpack it before its size can be seen, so it goes to our .npy reader."""

import zipfile
from typing import BinaryIO, cast

from graphcodec.errors import ImageError
from graphcodec.images import npy
from graphcodec.images.image_file import ImageFile, parsing, several_images

UNNAMED = "arr_0.npy"
# What NumPy writes. For bzip2 and LZMA, zipfile takes as much memory as the data asks for.
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def read(stream: BinaryIO, max_pixels: int, strip: bool) -> ImageFile:
    with parsing(".npz"), zipfile.ZipFile(stream) as archive:
        name, *others = names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise ImageError("a ZIP archive is not an image: unpack it first")
        if others:
            raise several_images("this .npz file")
        if archive.getinfo(name).compress_type not in METHODS:
            raise ImageError("this .npz file has a compression that NumPy does not write: unpack it first")
        with archive.open(name) as member:
            image = npy.read(cast(BinaryIO, member), max_pixels, strip)
    return image.without(*[f"the array's name, {name.removesuffix('.npy')!a}"] * (name != UNNAMED))
