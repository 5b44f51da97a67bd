"""H − σ = U†D⁻¹U for LANES shifts σ side by side, which suits a narrow band."""

from ...arrays import Numbers
from .kernel import subroutine
from .lanes import conj, load, real, spread, store


@subroutine
def factorize(bands: Numbers, shifts: Numbers, factors: Numbers, counts: Numbers) -> None:
    """Fill `factors[i, d]` with 1/D at d = 0 and U beside it, and count the negative pivots.

    `factors` has one spare row.
    """
    n, width = bands.shape
    shift, negatives, multipliers = load(shifts, ()), spread(0, shifts), factors[n]
    nudge = (1e-9 if shifts.itemsize == 4 else 1e-25) * shift  # a pivot can be exactly zero
    for i in range(n):
        pivot = bands[i, 0].real - shift
        for k in range(min(width - 1, i), 0, -1):
            above = load(factors, (i - k, k))
            multiplier = conj(above) * real(load(factors, (i - k, 0)))
            pivot -= real(multiplier * above)
            store(multipliers, (k,), multiplier)
        negatives += pivot < 0
        store(factors, (i, 0), 1 / (pivot + nudge))
        store(factors, (i, width - 1), spread(bands[i, width - 1], bands))
        # Two columns share each multiplier. The first has one term more.
        for d in range(1, width - 1, 2):
            first, second = spread(bands[i, d], bands), spread(bands[i, d + 1], bands)
            last = width - d - 1
            for k in range(1, min(last, i + 1)):
                multiplier = load(multipliers, (k,))
                first -= multiplier * load(factors, (i - k, k + d))
                second -= multiplier * load(factors, (i - k, k + d + 1))
            if last <= i:
                first -= load(multipliers, (last,)) * load(factors, (i - last, width - 1))
            store(factors, (i, d), first)
            store(factors, (i, d + 1), second)
    store(counts, (), negatives)


@subroutine
def solve(factors: Numbers, x: Numbers, y: Numbers, products: Numbers) -> None:
    """y ← (H − σ)⁻¹x. `products` gets ⟨x|x⟩, ⟨x|y⟩ and ⟨y|y⟩."""
    n, width = len(x), factors.shape[1]
    for i in range(n):
        total = load(x, (i,))
        for k in range(min(width - 1, i), 0, -1):
            total -= conj(load(factors, (i - k, k))) * load(y, (i - k,))
        store(y, (i,), total * real(load(factors, (i, 0))))
    xx = xy = yy = spread(0, products)
    for i in range(n - 1, -1, -1):
        total = spread(0, x)
        for d in range(min(width, n - i) - 1, 0, -1):
            total += load(factors, (i, d)) * load(y, (i + d,))
        given, found = load(x, (i,)), load(y, (i,)) - total * real(load(factors, (i, 0)))
        store(y, (i,), found)
        xx += real(conj(given) * given)
        xy += real(conj(given) * found)
        yy += real(conj(found) * found)
    store(products, (0,), xx)
    store(products, (1,), xy)
    store(products, (2,), yy)


@subroutine
def rayleigh_step(products: Numbers, lane: int) -> tuple[float, float]:
    """From the `products` of `solve`: ⟨H⟩ − σ and ‖Hy − ⟨H⟩y‖², with y made a unit vector."""
    xx, xy, yy = float(products[0, lane]), float(products[1, lane]), float(products[2, lane])
    # The difference rounds to a small share of its terms, which may hide that much.
    rounding = 1e-6 if products.itemsize == 4 else 1e-15
    return xy / yy, (1 + rounding) * xx / yy - (xy / yy) ** 2
