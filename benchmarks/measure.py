"""Times whole processes, and watches the memory of all that they start."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

IRS_RATES = str(Path(sys.executable).with_name("irs-rates"))
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or a ratio measures the compiler


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory, summed over the process and its children

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def cost_of(*command):
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"exit status {process.returncode}: {command}")
    return Cost(time.perf_counter() - start, peak / 2**20)


def seconds_of(*command):
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


class Times(NamedTuple):
    clock: float  # in seconds
    processor: float  # other work on the machine disturbs this one less

    def __str__(self):
        return f"{self.clock:.2f} s ({self.processor:.2f} s of CPU)"


def median_times(commands, rounds):
    """The times of each named command. The commands take turns, so that a busy spell slows them all alike."""
    samples = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            before = _processor_seconds_of_children()
            clock = seconds_of(*command)
            samples[name].append(Times(clock, _processor_seconds_of_children() - before))
    return {name: Times(*map(median, zip(*each, strict=True))) for name, each in samples.items()}


def _processor_seconds_of_children():
    times = os.times()
    return times.children_user + times.children_system


def compare(label, times, yardstick, at_most):
    """Judges the ratio of the clock's times, and shows that of the processor's beside it."""
    by_processor = f"; by CPU {times.processor / yardstick.processor:.2f}" if yardstick.processor else ""
    return verdict(f"{label}, {times.clock:.2f} s{by_processor}", times.clock / yardstick.clock, at_most=at_most)


def verdict(label, value, at_most=None, at_least=None):
    """Prints a ratio or a size against its target, and returns whether it is met."""
    is_met = value <= at_most if at_most else value >= at_least
    target = f"at most {at_most}" if at_most else f"at least {at_least}"
    print(f"  {label}: {value:.2f} ({target}: {'met' if is_met else 'MISSED'})", flush=True)
    return is_met
