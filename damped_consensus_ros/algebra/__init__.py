"""The paper's own method: Gröbner eliminants, solved for every triplet of robots.

Only `derivation`, `generate` and `listing` need sympy. A solve uses their generated `formulas`.
"""

from damped_consensus_ros.algebra.triplets import check_fleet, solve_triplets

__all__ = ["check_fleet", "solve_triplets"]
