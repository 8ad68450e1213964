"""How many cores and how much memory this process may use."""

import math
import os
from pathlib import Path

CGROUP = Path("/sys/fs/cgroup")
ASSUMED_MEMORY = 8 * 2**30  # where the system does not say


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [_numbers(folder / "cpu.max") for folder in _cgroups("")]
    quotas += [
        _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        for folder in _cgroups("cpu")
    ]
    return min([cores or 1, *(math.ceil(q[0] / q[1]) for q in quotas if len(q) == 2)])


def safe_memory() -> int:
    """Half of the machine's memory, or of the tightest cgroup limit."""
    try:
        sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    except (AttributeError, ValueError, OSError):
        sizes = [ASSUMED_MEMORY]
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        for folder in _cgroups(controller):
            sizes += _numbers(folder / name)
    return min(sizes) // 2


def _cgroups(controller: str) -> list[Path]:
    """This process's cgroup and those above it. Version 2 has no controller in its paths."""
    folders = [CGROUP / controller]
    for line in _read(Path("/proc/self/cgroup")).splitlines():
        _, controllers, path = line.split(":", 2)
        if controller in controllers.split(","):
            for part in Path(path).parts[1:]:
                folders.append(folders[-1] / part)
    return folders


def _numbers(path: Path) -> list[int]:
    """No limit is written "max" or "-1", and is left out."""
    return [int(word) for word in _read(path).split() if word.isdecimal()]


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
