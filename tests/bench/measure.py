"""Measuring the time and memory of programs."""

import filecmp
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from tests.support.sandbox import Sandbox

Key = TypeVar("Key")


@contextmanager
def sandbox(in_memory: bool = False) -> Iterator[Sandbox]:
    """A new sandbox. One in memory times the programs instead of the disk."""
    parent = "/dev/shm" if in_memory else None
    with tempfile.TemporaryDirectory(prefix="docex-bench-", dir=parent) as folder:
        yield Sandbox(Path(folder))


def expect_same(box: Sandbox, rebuilt: str | Path, original: str | Path) -> None:
    filecmp.clear_cache()
    if not filecmp.cmp(box.root / rebuilt, box.root / original, shallow=False):
        raise AssertionError(f"{rebuilt} differs from {original}")


def size_of(box: Sandbox, name: str | Path) -> int:
    return (box.root / name).stat().st_size


def bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def cpu_seconds(job: Callable[[], object]) -> float:
    """The processor time of all the programs that `job` runs and waits for."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    job()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def best_seconds(
    jobs: Mapping[Key, Callable[[], object]],
    rounds: int = 5,
    prepare: Callable[[], object] = lambda: None,
) -> dict[Key, float]:
    """The least wall time of each job. They take turns, so that a busy spell slows them alike.

    `prepare` runs before each job, off the clock.
    """
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for key, job in jobs.items():
            prepare()
            start = time.perf_counter()
            job()
            best[key] = min(best[key], time.perf_counter() - start)
    return best


def peak_heap(box: Sandbox, *command: str) -> int:
    """The most resident memory that no file backs, in bytes, sampled every millisecond."""
    peak = 0
    with subprocess.Popen(command, cwd=box.root, env=box.env) as process:
        status = Path(f"/proc/{process.pid}/status")
        while process.poll() is None:
            kibibytes = re.findall(r"RssAnon:\s*(\d+)", status.read_text())
            peak = max(peak, 1024 * sum(map(int, kibibytes)))
            time.sleep(0.001)
    if process.returncode != 0:
        raise AssertionError(f"{command} exited with {process.returncode}")
    return peak
