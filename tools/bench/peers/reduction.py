"""Times the mean queue of MAP/PH/c: G by logarithmic reduction, and the levels below by block elimination.

Arguments: servers and load, for MMPP/E2/c; or 1 and "dense", for the MAP/PH/1 of station.go. The blocks are built
beforehand. It prints the least seconds on one thread or two, with OpenBLAS's own kernels or those for AVX-512,
and the value.
"""
import os
import subprocess
import sys
import timeit

if "OPENBLAS_NUM_THREADS" not in os.environ:
    wide = "avx512f=off" not in os.environ.get("GODEBUG", "") and "avx512f" in open("/proc/cpuinfo").read()
    runs = [
        subprocess.check_output(
            [sys.executable, *sys.argv], env={**os.environ, **kernels, "OPENBLAS_NUM_THREADS": n}, text=True
        )
        for n in "12"
        for kernels in [{}] + [{"OPENBLAS_CORETYPE": "SkylakeX"}] * wide
    ]
    sys.exit(print(min(runs, key=lambda line: float(line.split()[0])).strip()))

import numpy as np

c = int(sys.argv[1])


def cycle(n, onward, other):
    """Returns the rates to the next phase and to all others, without a diagonal."""
    return other * (1 - np.eye(n)) + (onward - other) * np.roll(np.eye(n), 1, axis=1)


def dense_levels():
    d1 = np.diag(np.arange(1, 21) / 12)
    d0 = cycle(20, 0.1, 0.01) - 0.28 * np.eye(20) - d1
    start, ends = np.arange(1, 11)[None, :] / 55, np.arange(1, 11)[:, None] / 5
    up = np.kron(d1, np.eye(10))
    within = np.kron(d0, np.eye(10)) + np.kron(np.eye(20), cycle(10, 1, 0.05) - np.diag(1.4 + ends[:, 0]))
    return [
        (np.kron(d1, start), d0, None),
        (up, within, np.kron(np.eye(20), ends)),
        (up, within, np.kron(np.eye(20), ends @ start)),
    ]


def blocks(n):
    """Returns the rates up, within and down. The phase holds the source's, and the servers in the second stage."""
    d1 = np.diag([0.5, 1.5]) * c * float(sys.argv[2])
    d0 = np.array([[-1.0, 1.0], [1.0, -1.0]]) - d1
    busy = min(n, c)
    second = np.arange(busy + 1.0)
    moving = np.diag(2 * (busy - second[:-1]), 1) - 2 * busy * np.eye(busy + 1)
    ending = np.diag(2 * second[1:], -1)[:, : min(n - 1, c) + 1]
    within = np.kron(d0, np.eye(busy + 1)) + np.kron(np.eye(2), moving)
    return np.kron(d1, np.eye(busy + 1, min(n + 1, c) + 1)), within, np.kron(np.eye(2), ending)


levels = dense_levels() if sys.argv[2] == "dense" else [blocks(n) for n in range(c + 2)]


def mean_queue():
    up, within, down = levels[-1]
    one = np.eye(len(up))
    high, low = np.hsplit(np.linalg.solve(-within, np.hstack([up, down])), 2)
    g, carried = low, high
    while carried.sum(axis=1).max() > 1e-14:
        high, low = np.hsplit(np.linalg.solve(one - high @ low - low @ high, np.hstack([high @ high, low @ low])), 2)
        g, carried = g + carried @ low, carried @ high
    rates = {c + 1: np.linalg.solve(-(within + up @ g).T, up.T).T}
    for n in range(c, 0, -1):
        rates[n] = np.linalg.solve(-(levels[n][1] + rates[n + 1] @ levels[n + 1][2]).T, levels[n - 1][0].T).T
    empty = levels[0][1] + rates[1] @ levels[1][2]
    empty[:, 0] = 1
    row, total = np.linalg.solve(empty.T, np.eye(len(empty))[0]), 0
    for n in range(1, c + 1):
        total, row = total + row.sum(), row @ rates[n]
    rest = (one - rates[c + 1]).T
    beyond = np.linalg.solve(rest, row)
    return np.linalg.solve(rest, beyond @ rates[c + 1]).sum() / (total + beyond.sum())


print(min(timeit.repeat(mean_queue, number=1, repeat=10)), "gives %.10g" % mean_queue())
