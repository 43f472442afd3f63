from tricolor_bench.steps import least_shares, read_requests


def shares(times: list[float], *windows: float) -> list[int]:
    return [round(share) for _, share in least_shares(times, list(windows))]


steady = [1.0] * 100
assert shares(steady, 1, 10) == [100, 100]
# One stall of 4, and two of 3 with 2 of work between them.
assert shares(steady + [5] + steady, 2, 4, 8, 40) == [0, 0, 50, 90]
assert shares(steady + [4, 1, 4] + steady, 3, 4, 6, 8, 10) == [0, 25, 33, 25, 40]
# A window longer than the run has no answer.
assert shares(steady, 1000) == []

figures, _ = read_requests("request 1000000 1000000\n" * 98 + "request 1000000 6000000\n" * 2)
assert figures == {"request_median_ms": 2, "request_mean_ms": 2.1, "request_p99_ms": 7,
                   "request_later_p99_ms": 7, "request_max_ms": 7,
                   "share_10ms_percent": figures["share_10ms_percent"]}
assert round(figures["share_10ms_percent"]) == 20

figures, _ = read_requests("request 1000000 6000000\n" * 2 + "request 1000000 1000000\n" * 98)
assert (figures["request_p99_ms"], figures["request_later_p99_ms"]) == (7, 2)
