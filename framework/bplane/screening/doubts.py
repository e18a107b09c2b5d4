"""What could hide an approach from a screening."""

import numpy as np

from bplane.core.diagnostics import Diagnostic
from bplane.errors import InputError
from bplane.orbits.element_orbit import ElementOrbit
from bplane.orbits.spans import Span, format_spans, format_time, without
from bplane.screening.approaches import STALE_DAYS
from bplane.screening.search import Search
from bplane.screening.sieve import coarse_times
from bplane.screening.survey import Survey, doubts_about, greatest_age_days

_SMALLEST_USUAL_REACH_M = 200.0  # less than any service's on any axis, and more than it is in km
_MOST_NAMED = 10


def check_primary(search: Search) -> list[Diagnostic]:
    """The doubts about the primary's orbit. It raises InputError where there is none."""
    primary = search.primary
    whole = Span(search.spans[0].start, search.spans[-1].stop)
    diagnostics = []
    if isinstance(primary, ElementOrbit):
        times_s = coarse_times(whole)
        failures_s = times_s[np.isnan(primary.teme_states_at(times_s)[:, 0])].tolist()
        failed_s = primary.failure_on_the_way_to(whole.start) or min(failures_s, default=None)
        if failed_s is not None:
            cause = f"SGP4 gives no orbit for the primary at {format_time(failed_s)}"
            raise InputError(cause, primary.source)
        age_days = greatest_age_days(primary, search)
        if age_days > STALE_DAYS:
            message = (
                f"the primary's element set is up to {age_days:,.0f} days from the screened span"
            )
            diagnostics.append(Diagnostic.invalid("element-set-stale", message))
    diagnostics += doubts_about(primary)
    gaps = without([whole], search.spans)
    if gaps:
        message = f"the primary's ephemeris lacks {format_spans(gaps)}, which was not screened"
        diagnostics.append(Diagnostic.invalid("span-not-screened", message))
    return diagnostics


def check_screening(search: Search, found: Survey) -> list[Diagnostic]:
    """The doubts about the secondaries and the volume."""
    diagnostics = list(found.diagnostics)
    unscreened = [
        each for each in found.left_out if each.reason in ("not propagated", "not covering")
    ]
    if unscreened or found.errors:
        message = (
            f"{len(unscreened) + len(found.errors):,} of the objects or files could not be "
            "screened over the whole span, so approaches may be missing"
        )
        diagnostics.append(Diagnostic.invalid("objects-not-screened", message))
    elif not found.screened:
        message = "there was no object to screen other than the primary"
        diagnostics.append(Diagnostic.invalid("objects-not-screened", message))
    if found.stale:
        message = (
            f"{len(found.stale):,} of the element sets are over {STALE_DAYS:g} days from a part "
            f"of the screened span, and may be far off: {_named(found.stale)}"
        )
        is_most = 2 * len(found.stale) > found.screened
        diagnostics.append(
            Diagnostic("element-set-stale", "invalid" if is_most else "warning", message)
        )
    if found.closing:
        message = (
            "these objects come near the primary, but their TCA lies outside the span: "
            f"{_named(found.closing)}"
        )
        diagnostics.append(Diagnostic.invalid("approach-beyond-span", message))
    if found.blurred:
        error_m = max(found.blurred.values())
        message = (
            f"interpolating an ephemeris may change a miss distance by {error_m:,.0f} m, so these "
            f"objects may pass within the volume: {_named(list(found.blurred))}. Use an ephemeris "
            "with a shorter step"
        )
        diagnostics.append(Diagnostic.invalid("ephemeris-too-coarse", message))
    if search.volume.narrowest_m < _SMALLEST_USUAL_REACH_M:
        message = (
            f"only approaches {search.volume} were searched for; the volume is in metres, not km"
        )
        diagnostics.append(Diagnostic.warning("screening-volume-small", message))
    return diagnostics


def _named(labels: list[str]) -> str:
    return ", ".join(labels[:_MOST_NAMED]) + (" and more" if len(labels) > _MOST_NAMED else "")
