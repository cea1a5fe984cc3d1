"""Times SciPy's solve alone on the gcra chain: the best of LAPACK's banded LU and spsolve in two orderings.

Arguments: r s limit, for T = r/s and bernoulli(0.1). Prints seconds and the method.
"""
import os
import sys
import timeit

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
from scipy import sparse
from scipy.linalg import solve_banded
from scipy.sparse.linalg import spsolve

r, s, limit = map(int, sys.argv[1:])
n = limit + r - s + 1
k = np.arange(n)
accepting = k[: limit + 1]
rows = np.concatenate([np.maximum(k - s, 0), accepting + r - s])
columns = np.concatenate([k, accepting])
chances = np.concatenate([np.where(k <= limit, 0.9, 1.0), np.full(limit + 1, 0.1)])
balance = (sparse.identity(n) - sparse.coo_matrix((chances, (rows, columns)), shape=(n, n))).tocsc()
# Fixing the weight of state 0 keeps the matrix banded.
a, b = balance[1:, 1:], -balance[1:, 0].toarray().ravel()
entries, below, above = a.tocoo(), r - s, s
band = np.zeros((below + above + 1, n - 1))
band[above + entries.row - entries.col, entries.col] = entries.data
methods = {
    "solve_banded": lambda: solve_banded((below, above), band, b, check_finite=False),
    "spsolve, NATURAL": lambda: spsolve(a, b, permc_spec="NATURAL"),
    "spsolve, COLAMD": lambda: spsolve(a, b, permc_spec="COLAMD"),
}
print(*min((min(timeit.repeat(solve, number=1, repeat=30)), name) for name, solve in methods.items()))
