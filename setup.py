"""Builds the Cython kernels.

DTOP_CHECKS=1 turns their bounds checks on, and DTOP_CHECKS=address adds AddressSanitizer.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

checks = os.environ.get("DTOP_CHECKS")
checked = checks in ("1", "address")
sanitizer = ["-fsanitize=address"] if checks == "address" else []

# Fused multiply-adds would make a leg's length depend on the processor.
flags = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off"]
# These change no value, and let square roots and divisions run side by side.
flags += ["-fno-math-errno", "-fno-trapping-math"]
if sys.platform == "win32":
    flags = ["/std:c++17"]
if checked and sys.platform != "win32":
    flags += ["-O2", "-g1", "-D_GLIBCXX_ASSERTIONS", *sanitizer]

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=["dtop"],
        depends=[header.as_posix() for header in Path("dtop").rglob("*.h")],
        extra_compile_args=flags,
        extra_link_args=sanitizer,
    )
    for source in sorted(Path("dtop").rglob("*.pyx"))
]
# Cython's own memoryview code, compiled once and not in each kernel.
extensions.append(Extension("dtop.base._cython_shared", []))

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/checked" if checked else "build/cython",
        shared_utility_qualified_name="dtop.base._cython_shared",
        compiler_directives={
            "binding": False,
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
