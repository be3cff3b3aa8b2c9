"""An image's no-data value, and the tag in its EXIF that has to say the same."""

from dataclasses import replace

from graphcodec.images.bands import WHITE_IS_ZERO
from graphcodec.images.image_file import ImageFile
from graphcodec.images.metadata import EXIF
from graphcodec.images.tags import Tag, nodata_in, put_nodata, tags_in
from graphcodec.images.tiff_directory import Directory


def is_inverted(image: ImageFile) -> bool:
    """A bitmap's 1 is white here whatever it is in the file, as with PBM."""
    return image.maxval == 1 and image.bands == WHITE_IS_ZERO


def flipped(image: ImageFile, value: float | None) -> float | None:
    """A value of the file as one of the image, or the other way round."""
    return 1 - value if value is not None and value <= 1 and is_inverted(image) else value


def tagged_nodata(image: ImageFile) -> float | None:
    """What the tag says, if a sample can have that value."""
    if EXIF not in image.metadata:
        return None
    value = nodata_in(tags_in(image.metadata[EXIF]), image.samples.dtype)
    return None if value is None or (image.maxval is not None and value > image.maxval) else flipped(image, value)


def tag_nodata(tags: Directory, image: ImageFile) -> None:
    put_nodata(tags, flipped(image, image.nodata), image.samples.dtype)


def with_nodata(image: ImageFile, value: float | None) -> ImageFile:
    """Another value or none, in the tag too if the image has one."""
    image, tags = replace(image, nodata=value), tags_in(image.metadata.get(EXIF, b""))
    if Tag.NODATA not in tags.fields:
        return image
    tag_nodata(tags, image)
    metadata = {**image.metadata, EXIF: tags.to_exif()}
    if not metadata[EXIF]:
        del metadata[EXIF]
    return replace(image, metadata=metadata)
