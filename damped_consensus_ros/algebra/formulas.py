"""The results of derivation.py as plain arithmetic. Do not edit: see generate.py.

Each table has an entry for an arc, or for a family of patterns with its robots in that order.

    HEIGHT       y of a curved arc, given w
    FIRST_BURN   exp(b·t1) of the profile that ends at (w, y)
    BUDGET       the eliminant's coefficients if the fuel runs out, highest power of q first
    SPARE        the same with fuel to spare
    POINT        (w, y) of the contact, given a root q
"""

from collections.abc import Callable
from decimal import Decimal as D


def _first_burn_s1(q: D, h: D, w: D, y: D, w_i: D, y_i: D) -> D:
    return h * w / w_i


def _height_s1(q: D, h: D, w: D, w_i: D, y_i: D) -> D:
    return -h * q * w / w_i + q * y_i + q + 1 - w / (h * w_i)


def _first_burn_s2(q: D, h: D, w: D, y: D, w_i: D, y_i: D) -> D:
    return h**2 * (-q * y_i + q + y - 1) / (h**2 * q - 1)


def _first_burn_s3(q: D, h: D, w: D, y: D, w_i: D, y_i: D) -> D:
    return h * w_i / w


def _height_s3(q: D, h: D, w: D, w_i: D, y_i: D) -> D:
    return h * q * w_i / w + q * y_i - q - 1 + w_i / (h * w)


def _first_burn_s4(q: D, h: D, w: D, y: D, w_i: D, y_i: D) -> D:
    return -(h**2) * (-q * y_i - q + y + 1) / (h**2 * q - 1)


def _budget_s1_s3(h: D, w_i: D, y_i: D, w_j: D, y_j: D) -> tuple[D, ...]:
    return (
        h**2 * (4 * h**2 * w_j - w_i * (y_i - y_j + 2) ** 2),
        -4 * h**2 * (w_i * y_i - w_i * y_j + 2 * w_i - 2 * w_j),
        4 * (-(h**2) * w_i + w_j),
    )


def _budget_s1_s1_s3(h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        h**2
        * (
            h**2 * w_k * (w_i - w_j) ** 2
            + w_i
            * w_j
            * (y_i - y_j)
            * (w_i * y_i - w_i * y_k + 2 * w_i - w_j * y_j + w_j * y_k - 2 * w_j)
        ),
        2 * h**2 * (w_i - w_j) * (w_i * w_j * y_i - w_i * w_j * y_j + w_i * w_k - w_j * w_k),
        w_k * (w_i - w_j) ** 2,
    )


def _budget_s1_s3_s3(h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        h**2
        * (
            h**2 * (w_j - w_k) ** 2
            + w_i
            * (y_j - y_k)
            * (w_j * y_i - w_j * y_k + 2 * w_j - w_k * y_i + w_k * y_j - 2 * w_k)
        ),
        2 * h**2 * (w_j - w_k) * (w_i * y_j - w_i * y_k + w_j - w_k),
        (w_j - w_k) ** 2,
    )


def _budget_s1_s2_s3(h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        h**2 * (h**2 * w_i * w_k - w_j * (w_i * y_i - w_i * y_k + 2 * w_i - w_j)),
        -(h**2) * w_i * (2 * w_j - w_k) + w_j**2,
    )


def _budget_s1_s3_s4(h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        h**2 * (h**2 * w_k**2 + w_i * (w_j - w_k * y_i + w_k * y_j - 2 * w_k)),
        -(h**2) * w_k * (2 * w_i - w_k) + w_i * w_j,
    )


def _spare_s1_s3(w_i: D, y_i: D, w_j: D, y_j: D) -> tuple[D, ...]:
    return (w_i * (y_i - y_j + 2) ** 2, 4 * (w_i * y_i - w_i * y_j + 2 * w_i - 4 * w_j), 4 * w_i)


def _spare_s1_s1_s3(w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        w_i
        * w_j
        * (y_i - y_j)
        * (w_i * y_i - w_i * y_k + 2 * w_i - w_j * y_j + w_j * y_k - 2 * w_j),
        2 * (w_i - w_j) * (w_i * w_j * y_i - w_i * w_j * y_j + 2 * w_i * w_k - 2 * w_j * w_k),
    )


def _spare_s1_s3_s3(w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        w_i * (y_j - y_k) * (w_j * y_i - w_j * y_k + 2 * w_j - w_k * y_i + w_k * y_j - 2 * w_k),
        2 * (w_j - w_k) * (w_i * y_j - w_i * y_k + 2 * w_j - 2 * w_k),
    )


def _point_s1_s3(q: D, h: D, w_i: D, y_i: D, w_j: D, y_j: D) -> tuple[D, ...]:
    return (h * w_i * (q * y_i - q * y_j + 2 * q + 2) / (2 * (h**2 * q + 1)), q * (y_i + y_j) / 2)


def _point_s1_s1_s3(q: D, h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        -h * q * w_i * w_j * (y_i - y_j) / ((w_i - w_j) * (h**2 * q + 1)),
        (q * w_i * y_i + q * w_i - q * w_j * y_j - q * w_j + w_i - w_j) / (w_i - w_j),
    )


def _point_s1_s3_s3(q: D, h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        -(w_j - w_k) * (h**2 * q + 1) / (h * q * (y_j - y_k)),
        (q * w_j * y_k - q * w_j - q * w_k * y_j + q * w_k - w_j + w_k) / (w_j - w_k),
    )


def _point_s1_s2_s3(q: D, h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (
        w_j / h,
        (h**2 * q * w_i * y_i + h**2 * q * w_i - h**2 * q * w_j + h**2 * w_i - w_j) / (h**2 * w_i),
    )


def _point_s1_s3_s4(q: D, h: D, w_i: D, y_i: D, w_j: D, y_j: D, w_k: D, y_k: D) -> tuple[D, ...]:
    return (h * w_k, -(h**2 * q * w_k - q * w_i * y_i - q * w_i - w_i + w_k) / w_i)


FIRST_BURN: dict[str, Callable[..., D]] = {
    "s1": _first_burn_s1,
    "s2": _first_burn_s2,
    "s3": _first_burn_s3,
    "s4": _first_burn_s4,
}


HEIGHT: dict[str, Callable[..., D]] = {
    "s1": _height_s1,
    "s3": _height_s3,
}


BUDGET: dict[tuple[str, ...], Callable[..., tuple[D, ...]]] = {
    ("s1", "s3"): _budget_s1_s3,
    ("s1", "s1", "s3"): _budget_s1_s1_s3,
    ("s1", "s3", "s3"): _budget_s1_s3_s3,
    ("s1", "s2", "s3"): _budget_s1_s2_s3,
    ("s1", "s3", "s4"): _budget_s1_s3_s4,
}


SPARE: dict[tuple[str, ...], Callable[..., tuple[D, ...]]] = {
    ("s1", "s3"): _spare_s1_s3,
    ("s1", "s1", "s3"): _spare_s1_s1_s3,
    ("s1", "s3", "s3"): _spare_s1_s3_s3,
}


POINT: dict[tuple[str, ...], Callable[..., tuple[D, ...]]] = {
    ("s1", "s3"): _point_s1_s3,
    ("s1", "s1", "s3"): _point_s1_s1_s3,
    ("s1", "s3", "s3"): _point_s1_s3_s3,
    ("s1", "s2", "s3"): _point_s1_s2_s3,
    ("s1", "s3", "s4"): _point_s1_s3_s4,
}
