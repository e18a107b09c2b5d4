"""A doubt about an input holds on either side of a screening, and over its whole span."""

import numpy as np
import pytest

import bplane
import ephemerides as made
from bplane.orbits.ephemeris_reading import ephemerides_of
from bplane.orbits.flight import fly_through
from bplane.plugin import EphemerisSegment
from conjunctions import ALERTED, codes
from known import ROOT, close_to

EXAMPLES = ROOT / "examples" / "ephemerides"
OWN = made.orbit_of(ALERTED.primary, ALERTED.tca)
NEAR = made.orbit_of(ALERTED.secondary, ALERTED.tca)


def screened(write, own, other, distance=5000, **options):
    paths = write(own, "own.txt"), write(other, "other.txt")
    return bplane.screen(*paths, distance=distance, **options or {"hbr": 60})


def test_a_placeholder_covariance_does_not_lower_the_maximum(write):
    placeholder = np.broadcast_to(np.diag([4.07e15] * 3 + [1.0] * 3), OWN.covariances.shape)
    bare = made.oem(NEAR, covariance=None)
    found = screened(write, made.oem(OWN._replace(covariances=placeholder)), bare)
    without = screened(write, made.oem(OWN, covariance=None), bare)
    assert found.verdict == "unknown"
    assert found.approaches[0]["pc_max"] == close_to(without.approaches[0]["pc_max"], 1e-6)


def test_a_secondary_flown_with_j2_only_may_hide_an_approach(write):
    mark = "COMMENT bplane J2 only, flown from 2027-03-14T07:00:00 UTC\n"
    rough = made.oem(NEAR).replace("META_START\n", f"META_START\n{mark}")
    found = screened(write, made.oem(OWN), rough, distance=500)
    assert (found.verdict, codes(found)["ephemeris-is-rough"]) == ("unknown", "invalid")


def test_element_sets_that_go_stale_within_the_span():
    (iss,) = bplane.read_ephemerides(EXAMPLES / "iss.oem")
    start_s = iss.spans[0].start
    lapses_s = np.arange(0, 20 * 86400, 600.0)
    states = fly_through(iss.state_at(start_s), lapses_s)
    segment = EphemerisSegment(times_s=start_s + lapses_s, states=states, frame="EME2000")
    (primary,) = ephemerides_of([segment], "long")
    found = bplane.screen(primary, EXAMPLES / "others" / "catalogue.tle", distance=300)
    assert codes(found)["element-set-stale"] == "invalid"


def test_a_box_of_zeros_is_no_size(write):
    zeros = "PHYS_START\nOEB_MAX = 0\nOEB_INT = 0\nOEB_MIN = 0\nPHYS_STOP\n"
    plain, boxed = (
        screened(write, made.oem(OWN), made.ocm(NEAR, extra=extra), model="terra").approaches[0]
        for extra in ("", zeros)
    )
    assert boxed["secondary_radius_m"] == plain["secondary_radius_m"] > 0


def test_a_report_cannot_judge_a_screening_anew(write, tmp_path):
    found = screened(write, made.oem(OWN), made.oem(NEAR))
    with pytest.raises(bplane.OptionError, match="give `thresholds` to `screen`"):
        bplane.write_report(found, tmp_path / "a.html", thresholds=(1e-9, 1e-10))
