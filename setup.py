"""Compiles every module that imports cython. All other packaging facts are in pyproject.toml."""

import os
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import PlatformError

CORE = Path("graphcodec/core")
WAVEFRONT = Path("graphcodec/coders/wavefront/format")
# The modules that C kernels are linked into.
C_KERNELS = {CORE / "vector.py": CORE / "kernels.c", WAVEFRONT / "kernels.py": WAVEFRONT / "vectors/wavefront.c"}
# Their loops do so little for each sample that counting it is much of the work.
UNROLLED = {WAVEFRONT / "raster.py", WAVEFRONT.parent / "search/alphabet.py"}
CHECKED = os.environ.get("GRAPHCODEC_CHECKED") == "1"
# GCC's "undefined" leaves out casts of NaN and of huge floats, whose results differ between processors.
SANITISERS = ["-fsanitize=address,undefined,float-cast-overflow"] if CHECKED else []
# Fused or reordered arithmetic would make decoded samples depend on the machine.
EXACT_ARITHMETIC = ["-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-fno-trapping-math"]
# A checked build reports signed overflow. In a release it wraps, whatever flags Python was built with.
OPTIMISATION = ["-O1", "-g1", "-fno-wrapv"] if CHECKED else ["-O3", "-g0", "-fwrapv"]
# Alignment is for speed alone, and its spare bytes would hide small overruns from the sanitiser.
ARENA_ALIGNMENT = 1 if CHECKED else 64
BUILD = "build/checked" if CHECKED else "build"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,
}


class BuildWithGccOrClang(build_ext):
    def build_extensions(self) -> None:
        # clang-cl is driven as MSVC is, and differs from it only by name.
        if self.compiler.compiler_type == "msvc" and "clang" not in Path(getattr(self.compiler, "cc", "")).name:
            raise PlatformError(
                "MSVC cannot build graphcodec, as it lacks the vector types and the flags for exact arithmetic:"
                " build with Clang, or install the wheel (pip install --only-binary graphcodec graphcodec)"
            )
        super().build_extensions()


def extension(path: Path) -> Extension:
    kernels = C_KERNELS.get(path)
    folders = [source.parent for source in C_KERNELS.values()]
    return Extension(
        ".".join(path.with_suffix("").parts),
        [str(path), *([str(kernels)] if kernels else [])],
        depends=[str(header) for header in kernels.parent.glob("*.h")] if kernels else [],
        include_dirs=[str(folder) for folder in folders if folder == CORE or "wavefront" in str(path)],
        define_macros=[("ARENA_ALIGNMENT", str(ARENA_ALIGNMENT))],
        extra_compile_args=OPTIMISATION
        + (["-funroll-loops"] if path in UNROLLED else [])
        + EXACT_ARITHMETIC
        + SANITISERS,
        extra_link_args=SANITISERS,
    )


def is_compiled(path: Path) -> bool:
    return re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE) is not None


if __name__ == "__main__":
    cores = os.cpu_count() or 1
    extensions = [extension(path) for path in sorted(Path("graphcodec").rglob("*.py")) if is_compiled(path)]
    setup(
        ext_modules=cythonize(extensions, build_dir=BUILD, nthreads=cores, quiet=True, compiler_directives=DIRECTIVES),
        cmdclass={"build_ext": BuildWithGccOrClang},
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": cores}},
    )
