"""Chan's study of the ISS: a 60 m sphere, MECSA and the exact union, from three sides.

After chapter 6 of Chan, "Spacecraft Collision Probability" (2008). In each case the wings are
tilted 30° from the relative velocity. The vehicle is bplane's own, and the uncertainty is chosen
here: a sigma of 1 km, as Chan takes for present tracking, and of 30 m, as for future tracking.

    python examples/chan_iss_study.py [picture.png]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import bplane

SPHERE_M = 60
DEBRIS_M = 0.1
SIGMAS_M = (1000, 30)
# The direction of the relative velocity, the direction of the miss, and the joints.
CASES = {
    "Head-on": ((-1, 0, 0), (0, 0, 1), {"alpha": 30}),
    "Broadside": ((0, -1, 0), (0, 0, 1), {"beta": 30}),
    "Overhead": ((0, 0, 1), (1, 0, 0), {"alpha": 60}),
}
STYLES = {
    f"{SPHERE_M} m sphere": {"color": "#6b7280"},
    "MECSA": {"color": "#e08a00", "linestyle": "--"},
    "Exact union": {"color": "#1f6fb2"},
}


def three_ways(iss, encounter):
    """Pc as a sphere, by MECSA and exactly."""
    sphere = bplane.collision_probability(encounter, hbr=SPHERE_M + DEBRIS_M)
    mecsa = bplane.collision_probability(encounter, iss, secondary=DEBRIS_M, method="mecsa")
    union = bplane.collision_probability(encounter, iss, secondary=DEBRIS_M)
    return sphere.pc, mecsa.pc, union.pc


def main(picture="chan_iss_study.png"):
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.subplots(len(SIGMAS_M), len(CASES), sharex="row", sharey="row")
    print(f"{'Case':<10} {'σ, m':>5} {'Sphere':>9} {'MECSA':>9} {'Union':>9}  Sphere/union")
    for column, (name, (direction, toward, joints)) in enumerate(CASES.items()):
        iss = bplane.load_model("iss").with_joints(joints)
        for axes, sigma in zip(grid[:, column], SIGMAS_M, strict=True):
            misses = np.linspace(0, 4 * sigma, 21)
            covariance = sigma**2 * np.eye(3)
            encounters = [
                bplane.Encounter(direction, d * np.array(toward), covariance) for d in misses
            ]
            pcs = np.array([three_ways(iss, encounter) for encounter in encounters])
            for curve, (label, style) in zip(pcs.T, STYLES.items(), strict=True):
                axes.semilogy(misses, curve, label=label, **style)
            area = bplane.cross_section(iss, direction, DEBRIS_M)
            axes.set(title=f"{name}, {area:,.0f} m², σ = {sigma:,} m", xlabel="Miss (m)")
            axes.grid(alpha=0.25)
            sphere, mecsa, union = pcs[5]  # a miss of one sigma
            figures = " ".join(f"{pc:9.2e}" for pc in (sphere, mecsa, union))
            print(f"{name:<10} {sigma:>5} {figures}  {sphere / union:.1f}")
    for axes in grid[:, 0]:
        axes.set_ylabel("Pc")
    grid[0, 0].legend(frameon=False)
    figure.savefig(picture, dpi=110)
    print(f"The table is for a miss of one sigma. Drew {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:])
