"""How the benchmarks time things and print them."""

import time
import timeit

missed = []


def best_s(work, repeats):
    return min(timeit.repeat(work, timer=time.process_time, number=repeats, repeat=9)) / repeats


def side_by_side_s(works, rounds=15, each_s=0.02):
    """Time each in turn, round after round, so that a busy moment falls on all alike."""
    repeats = [max(1, round(each_s / best_s(work, 1))) for work in works]
    times = [
        [timeit.timeit(work, number=n) / n for work, n in zip(works, repeats, strict=True)]
        for _ in range(rounds)
    ]
    return [min(column) for column in zip(*times, strict=True)]


def row(what, figure, bar=None, holds=True):
    verdict = "" if bar is None else f"  [{bar}: {'holds' if holds else 'MISSED'}]"
    print(f"  {what:58} {figure}{verdict}", flush=True)
    if not holds:
        missed.append(what)
