"""Builds the extension with the C library's sources compiled in, so a wheel needs only libc."""

import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source archive carries its own copy of the library. A checkout has it next door.
LIBRARY = HERE / "c" if (HERE / "c").is_dir() else HERE.parent / "c"


class BuildWithLibrary(build_ext):
    """Adds the library's files only now, since a manifest may not name any outside this folder."""

    def build_extension(self, ext: Extension) -> None:
        sources = sorted(map(str, (LIBRARY / "src").rglob("*.c")))
        if not sources:
            sys.exit(
                f"The C library is not in {LIBRARY}: build from a checkout or a source archive"
            )
        ext.sources = [*ext.sources, *sources]
        ext.depends = [*ext.depends, *map(str, LIBRARY.rglob("*.h"))]
        ext.include_dirs = [str(LIBRARY / "include"), str(LIBRARY / "src")]
        super().build_extension(ext)


class ArchiveWithLibrary(sdist):
    """Copies the library into the source archive."""

    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for folder in ("include", "src"):
            shutil.copytree(LIBRARY / folder, Path(base_dir, "c", folder), dirs_exist_ok=True)


if sys.platform != "linux":
    sys.exit("Ringpipe for Python runs only on Linux")

setup(
    ext_modules=[
        Extension(
            "ringpipe._native",
            sources=sorted(str(path) for path in Path("extension").glob("*.c")),
            depends=["extension/binding.h", "extension/exports.map"],
            define_macros=[("_GNU_SOURCE", "1")],
            extra_compile_args=["-std=c11", "-O2", "-fvisibility=hidden"],
            # Hiding the library keeps it apart from any other copy that the process has loaded.
            extra_link_args=["-Wl,--version-script=extension/exports.map"],
            py_limited_api=True,
        )
    ],
    cmdclass={"build_ext": BuildWithLibrary, "sdist": ArchiveWithLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
