"""Image files, to and from samples and metadata. Samples are never rescaled or cut."""

from graphcodec.images import gfc
from graphcodec.images.files import FileError
from graphcodec.images.formats import find_images, read_image, write_image
from graphcodec.images.image_file import ImageFile

__all__ = ["FileError", "ImageFile", "find_images", "gfc", "read_image", "write_image"]
