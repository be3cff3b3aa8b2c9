"""Any encoder and decoder that run as commands."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from graphcodec.bench.adapters.base import Adapter, Ladder, MissingCodecError, Settings
from graphcodec.bench.adapters.own import digest_files
from graphcodec.bench.pictures import Picture
from graphcodec.bench.text import unknown
from graphcodec.errors import GraphcodecError, OptionError
from graphcodec.images import ImageFile, read_image, write_image

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PROVIDED = ("input", "output", "width", "height", "bits", "maxval")
FORMATS = ("png", "pgm", "ppm", "raw", "yuv")
LOG_TAIL_BYTES = 4096


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Windows cannot delete a file that a command's child still has open, which must not hide the outcome."""
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


@contextmanager
def process_group(words: Sequence[str | Path], folder: Path, log: IO[bytes]) -> Iterator[subprocess.Popen]:
    """A command that ends with the block, together with all that it started."""
    streams: Any = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
    with subprocess.Popen(words, cwd=folder, start_new_session=True, **streams) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()


@dataclass(frozen=True)
class Command(Adapter):
    """The words are filled in one by one and run without a shell, in `folder`."""

    encoder: tuple[str, ...]
    decoder: tuple[str, ...]
    folder: Path
    image_format: str = "png"
    extension: str = "bin"
    timeout: float = 600

    def program(self, name: str) -> Path:
        found = shutil.which(str(self.folder / name) if Path(name).name != name else name)
        if found is None:
            raise MissingCodecError(f"command not found: {name}")
        return Path(found)

    def version(self) -> str:
        """The programs, and any script or settings file that the commands name."""
        programs = [self.program(words[0]) for words in (self.encoder, self.decoder)]
        named = [self.folder / word for word in self.encoder[1:] + self.decoder[1:]]
        return f"{programs[0].name}, build {digest_files(programs + list(filter(os.path.isfile, named)))}"

    def check(self, settings: Settings) -> None:
        for key, words in (("encode", self.encoder), ("decode", self.decoder)):
            used = PLACEHOLDER.findall(" ".join(words))
            if not {"input", "output"} <= set(used):
                raise OptionError(f"{key} must use {{input}} and {{output}}")
            for name in used:
                if name not in (*PROVIDED, *settings):
                    raise OptionError(f"{key}: {unknown('placeholder', name, (*PROVIDED, *settings))}")
        for name, value in settings.items():
            if name in PROVIDED or f"{{{name}}}" not in " ".join(self.encoder + self.decoder):
                raise OptionError(
                    f"key {name!r} has no use; allowed: name, encode, decode, format, extension, timeout,"
                    " bits if the format is yuv, and the commands' own {placeholders}"
                )
            if not isinstance(value, str | int | float):
                raise OptionError(f"{name} must be a number or a string, not {value!r}")

    def sets_rate(self, settings: Settings) -> bool:
        return True

    def ladder(self, picture: Picture) -> Ladder:
        raise OptionError("a command has only the settings that its config lists")

    def promised_error(self, settings: Settings) -> None:
        return None

    def encode(self, picture: Picture, settings: Settings) -> bytes:
        with scratch_folder() as scratch:
            source, coded = Path(scratch, f"in.{self.image_format}"), Path(scratch, f"coded.{self.extension}")
            self.write_input(source, picture)
            self.run(self.encoder, picture, {**settings, "input": source, "output": coded})
            return coded.read_bytes()

    def decode(self, data: bytes, like: Picture, settings: Settings) -> np.ndarray:
        with scratch_folder() as scratch:
            coded, back = Path(scratch, f"coded.{self.extension}"), Path(scratch, f"out.{self.image_format}")
            coded.write_bytes(data)
            self.run(self.decoder, like, {**settings, "input": coded, "output": back})
            return self.read_output(back, like)

    def write_input(self, path: Path, picture: Picture) -> None:
        if self.image_format == "raw":
            picture.samples.astype(picture.samples.dtype.newbyteorder("<")).tofile(path)
        else:
            write_image(path, ImageFile(picture.samples, picture.maxval))

    def read_output(self, path: Path, like: Picture) -> np.ndarray:
        if self.image_format == "raw":
            return np.fromfile(path, like.samples.dtype.newbyteorder("<")).reshape(like.samples.shape)
        samples = read_image(path).samples
        is_grey_as_rgb = like.channels == 1 and samples.ndim == 3 and (samples[:, :, :3] == samples[:, :, :1]).all()
        return samples[:, :, 0] if is_grey_as_rgb else samples

    def run(self, template: tuple[str, ...], picture: Picture, settings: Settings) -> None:
        height, width = picture.samples.shape[:2]
        bits = picture.maxval.bit_length()
        values = {"width": width, "height": height, "bits": bits, "maxval": picture.maxval, **settings}
        name, *words = (PLACEHOLDER.sub(lambda match: str(values[match[1]]), word) for word in template)
        with tempfile.TemporaryFile() as log, process_group([self.program(name), *words], self.folder, log) as process:
            try:
                status = process.wait(self.timeout)
            except subprocess.TimeoutExpired:
                raise GraphcodecError(f"{name} ran past the timeout of {self.timeout:g} s") from None
            if status:
                log.seek(max(log.seek(0, os.SEEK_END) - LOG_TAIL_BYTES, 0))
                last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise GraphcodecError(f"{name} exited with {status}: {last_words[:200] or 'no message'}")
        if not settings["output"].is_file() or not settings["output"].stat().st_size:
            raise GraphcodecError(f"{name} wrote nothing to {{output}}")
