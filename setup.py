"""Compiles every module that imports cython. All other packaging facts are in pyproject.toml."""

import os
import re
import shutil
import subprocess
import sysconfig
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
# Fused or reordered arithmetic would make decoded samples depend on the machine. The order matters, since in Clang
# -fno-fast-math resets what follows it here.
EXACT_ARITHMETIC = ["-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
# A checked build reports signed overflow. In a release it wraps, whatever flags Python was built with.
OPTIMISATION = ["-O1", "-g1", "-fno-wrapv"] if CHECKED else ["-O3", "-g0", "-fwrapv"]
# Alignment is for speed alone, and its spare bytes would hide small overruns from the sanitiser.
ARENA_ALIGNMENT = 1 if CHECKED else 64
# One binary serves Python 3.11 and every later version, except free-threaded ones, which have no stable ABI.
HAS_STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
LIMITED_API = [("Py_LIMITED_API", "0x030B0000")] if HAS_STABLE_ABI else []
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
        if self.compiler.compiler_type == "msvc":
            self.replace_msvc_with_clang()
        super().build_extensions()

    def replace_msvc_with_clang(self) -> None:
        """clang-cl takes MSVC's arguments and libraries, so setuptools can drive it in MSVC's place."""
        clang = shutil.which("clang-cl")
        if clang is None:
            raise PlatformError(
                "MSVC cannot build graphcodec, as it lacks the vector types and the flags for exact arithmetic:"
                " install LLVM and put its clang-cl on the PATH, or install a wheel of graphcodec"
            )
        if not self.compiler.initialized:
            self.compiler.initialize()
        self.compiler.cc = clang
        # MSVC's linker does not look for Clang's own library, in which __builtin_cpu_supports lives.
        question = [clang, "/clang:--rtlib=compiler-rt", "/clang:-print-libgcc-file-name"]
        builtins = subprocess.run(question, capture_output=True, text=True, check=True).stdout.strip()
        for module in self.extensions:
            module.extra_compile_args = [f"/clang:{flag}" for flag in module.extra_compile_args]
            module.extra_objects = [*module.extra_objects, builtins]


def extension(path: Path) -> Extension:
    kernels = C_KERNELS.get(path)
    folders = [source.parent for source in C_KERNELS.values()]
    return Extension(
        ".".join(path.with_suffix("").parts),
        [str(path), *([str(kernels)] if kernels else [])],
        depends=[str(header) for header in kernels.parent.glob("*.h")] if kernels else [],
        include_dirs=[str(folder) for folder in folders if folder == CORE or "wavefront" in str(path)],
        define_macros=[("ARENA_ALIGNMENT", str(ARENA_ALIGNMENT)), *LIMITED_API],
        py_limited_api=HAS_STABLE_ABI,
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
        options={
            "build": {"build_base": BUILD},
            "build_ext": {"parallel": cores},
            "bdist_wheel": {"py_limited_api": "cp311"} if HAS_STABLE_ABI else {},
        },
    )
