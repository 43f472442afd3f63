"""Turns the times of a program's steps into request times, and into its share of the processor.

Every step is the same work. So whatever a step takes beyond the median step was lost: to pauses,
assists, sweeping or page faults, under any collector and whatever that reports of itself.
"""
import math
import statistics
from bisect import bisect_left
from itertools import accumulate

# Six to each factor of ten, from 0.1 ms to a second.
WINDOWS_MS = [10 ** (step / 6) for step in range(-6, 19)]


def most_lost(starts: list[float], ends: list[float], window: float) -> float:
    """The most of any window that these sorted spans cover. One such window opens with a span."""
    before = [0.0, *accumulate(end - start for start, end in zip(starts, ends))]
    most = 0.0
    for first, start in enumerate(starts):
        past = bisect_left(starts, start + window, first)
        most = max(most, before[past] - before[first] - max(0, ends[past - 1] - start - window))
    return most


def least_shares(times: list[float], windows: list[float]) -> list[tuple[float, float]]:
    """Pairs each window that fits the run with the program's least share of it, in percent."""
    usual = statistics.median(times)
    finished = list(accumulate(times))
    slow = [(end - time + usual, end) for time, end in zip(times, finished) if time > usual]
    starts, ends = [start for start, _ in slow], [end for _, end in slow]
    return [(window, max(0, 100 * (1 - most_lost(starts, ends, window) / window)))
            for window in windows if window <= max(finished[-1], 10)]


def read_requests(text: str) -> tuple[dict[str, float], list[tuple[float, float]]]:
    """Reads the lines "request NS NS...", if there are any."""
    requests = [[int(ns) / 1e6 for ns in line.split()[1:]]
                for line in text.splitlines() if line.startswith("request ")]
    if not requests:
        return {}, []
    totals = sorted(map(math.fsum, requests))
    later = sorted(map(math.fsum, requests[len(requests) // 2:]))
    shares = least_shares([time for request in requests for time in request], WINDOWS_MS)
    return {"request_median_ms": statistics.median(totals),
            "request_mean_ms": statistics.fmean(totals),
            "request_p99_ms": totals[math.ceil(0.99 * len(totals)) - 1],
            "request_later_p99_ms": later[math.ceil(0.99 * len(later)) - 1],
            "request_max_ms": totals[-1],
            "share_10ms_percent": dict(shares)[10]}, shares
