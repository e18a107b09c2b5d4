"""How long a vehicle stays in orbit, from its own shape in its own attitude."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bplane.attitude.modes import AttitudeMode
from bplane.core.arrays import Floats
from bplane.core.diagnostics import Diagnostic, Findings
from bplane.core.notebook import ShownAsTables
from bplane.errors import OptionError
from bplane.mission.assumptions import flight_assumptions
from bplane.mission.course import Orbit
from bplane.mission.hits import mean_area_ahead_m2
from bplane.mission.options import Flight, checked_option, checked_orbit, checked_poses, checked_ypr
from bplane.mission.risk import Columns
from bplane.model.loading import ModelLike
from bplane.orbits.atmosphere import GEOMAGNETIC_AP, MEAN_SOLAR_CYCLE
from bplane.orbits.drag import LOWEST_PERIGEE_KM, MOST_YEARS, REENTRY_KM, Descent, Drag, descend

DRAG_COEFFICIENT = 2.2  # customary for a compact body in free molecular flow
LIFETIME_MARGIN = 1.4  # real re-entries took up to this many times as long; see docs/validation.md
START_YEARS = np.arange(len(MEAN_SOLAR_CYCLE), dtype=float)  # after a solar minimum

# Both are our own choices of where a force that is left out begins to rival drag.
_HIGH_APOGEE_KM = 5000.0  # the Sun and the Moon then move the perigee by tens of km
_LIGHT_SAIL_M2_KG = 1.0  # with a perigee above the next, sunlight does so too
_THIN_AIR_KM = 600.0

_LEAST_SHARE_OF_MASS = 0.5  # less is more than spent propellant explains, as a rule
_TETHER = Diagnostic.warning(
    "tether-force-not-modelled",
    "an electrodynamic tether's force is not modelled, only its drag in the air; in a study, its "
    "phase may state its own time",
)


@dataclass(frozen=True, kw_only=True)
class Decay(Findings, ShownAsTables):
    """An orbit's lifetime, from `orbit_decay`.

    Attributes:
        name: The vehicle's.
        lifetime_years: The time to re-entry: the median over the starting years.
        shortest_years: The least of them.
        longest_years: The greatest of them.
        drag_area_m2: The mean cross-section that meets the air.
        mass_kg: The vehicle's mass.
        drag_coefficient: The one that was used.
        by_start: The columns `start_year`, from a solar minimum, and `lifetime_years`. Under a
            steady Sun there is one row.
        descents: For each of those rows, the columns `years`, `perigee_km` and `apogee_km`.
        assumptions: What was assumed, by topic.
        diagnostics: What limits the trust in the result.
        warnings: The messages of the diagnostics that are more than notes.
    """

    name: str
    lifetime_years: float
    shortest_years: float
    longest_years: float
    drag_area_m2: float
    mass_kg: float
    drag_coefficient: float
    by_start: Columns = field(repr=False)
    descents: list[Columns] = field(repr=False)
    assumptions: dict[str, str] = field(repr=False)
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, kw_only=True)
class Braking:
    """Each field is the keyword of `orbit_decay` of its name."""

    mass: float | None = None
    drag_coefficient: float | None = None
    solar_flux: float | None = None


class Falls(NamedTuple):
    """One descent from each start, and what they rest on."""

    descents: list[Descent]
    name: str
    area_m2: float
    mass_kg: float
    drag_coefficient: float
    vehicle: dict[str, str]  # the assumptions about it
    assumptions: dict[str, str]  # those about the drag
    diagnostics: list[Diagnostic]


def orbit_decay(
    model: ModelLike,
    *,
    mass: float | None = None,
    altitude: float | None = None,
    inclination: float | None = None,
    perigee: float | None = None,
    apogee: float | None = None,
    drag_coefficient: float = DRAG_COEFFICIENT,
    solar_flux: float | None = None,
    attitude: str | None = None,
    ypr: ArrayLike | None = None,
    joint: Mapping[str, float | str] | None = None,
    sun_beta: float | None = None,
    mesh_units: str | None = None,
    mesh_extent: float | None = None,
) -> Decay:
    """Work out how long drag takes to bring a vehicle down to 120 km.

    The drag area is the shape's own mean cross-section in its attitude. The air is NRLMSISE-00's,
    averaged over the globe and the seasons. No other force is modelled: not an electrodynamic
    tether's, nor sunlight's, nor the pull of the Sun and the Moon.

    Args:
        model: The vehicle: a `Model`, a bundled model's name, or a file.
        mass: In kg; by default the model's.
        altitude: Of a circular orbit, in km.
        inclination: In degrees. It must be given.
        perigee: In km, with `apogee`, in place of `altitude`.
        apogee: In km.
        drag_coefficient: For the cross-section that meets the air.
        solar_flux: A steady F10.7, in solar flux units. By default, a mean solar cycle is run from
            each of its eleven years.
        attitude: As for `hit_rate`; "lvlh" by default. A dead vehicle is usually "tumbling".
        ypr: Yaw, pitch and roll from LVLH or the law's axes, in degrees.
        joint: By each joint's name: degrees, "sun", or "turn" for the mean over a whole turn.
        sun_beta: The Sun's angle from the orbit's plane, in degrees. By default all are averaged.
        mesh_units: The units of the model's geometry files, such as "mm".
        mesh_extent: The longest side of the model's one mesh, in metres.

    Returns:
        The lifetime, its range over the solar cycle, and the height against time.

    Raises:
        OptionError: If an option is missing or out of its range, or the orbit does not decay
            within 1,000 years.
        InputError: If the model cannot be read.

    Example:
        >>> ball = bplane.build_model({"parts": [{"shape": "sphere", "radius": 0.5642}]})
        >>> decay = bplane.orbit_decay(ball, mass=100, altitude=500, inclination=90, solar_flux=150)
        >>> round(decay.drag_area_m2, 2), round(decay.lifetime_years, 1)
        (1.0, 1.9)
    """
    flight = Flight(
        model=model,
        altitude=altitude,
        perigee=perigee,
        apogee=apogee,
        inclination=inclination,
        attitude=attitude,
        ypr=ypr,
        joint=joint,
        sun_beta=sun_beta,
        mesh_units=mesh_units,
        mesh_extent=mesh_extent,
    )
    orbit = checked_orbit(flight)
    if orbit is None:
        raise OptionError("a decay needs the orbit's `altitude`, or its `perigee` and `apogee`")
    start_years = START_YEARS if solar_flux is None else START_YEARS[:1]
    braking = Braking(mass=mass, drag_coefficient=drag_coefficient, solar_flux=solar_flux)
    falls = fall_from(flight, braking, [orbit] * len(start_years), start_years, REENTRY_KM)
    lifetimes = [float(descent.years[-1]) for descent in falls.descents]
    return Decay(
        name=falls.name,
        lifetime_years=float(np.median(lifetimes)),
        shortest_years=min(lifetimes),
        longest_years=max(lifetimes),
        drag_area_m2=falls.area_m2,
        mass_kg=falls.mass_kg,
        drag_coefficient=falls.drag_coefficient,
        by_start={"start_year": start_years.tolist(), "lifetime_years": lifetimes},
        descents=[_columns(descent) for descent in falls.descents],
        assumptions=falls.vehicle | {"orbit": f"{orbit} at {inclination:g}°"} | falls.assumptions,
        diagnostics=falls.diagnostics,
    )


def fall_from(
    flight: Flight, braking: Braking, orbits: Sequence[Orbit], start_years: Floats, end_km: float
) -> Falls:
    """From each orbit, in its own year of the solar cycle, down to a mean altitude."""
    poses = checked_poses(flight)
    vehicle = poses.model
    inclination_deg = poses.pointing.inclination_deg
    mass_kg = checked_option("mass", braking.mass) or vehicle.mass_kg
    coefficient = checked_option("drag_coefficient", braking.drag_coefficient) or DRAG_COEFFICIENT
    solar_flux = checked_option("solar_flux", braking.solar_flux)
    if inclination_deg is None:
        raise OptionError("a decay needs the orbit's `inclination`")
    if mass_kg is None:
        raise OptionError(f"a decay needs a `mass`, and {vehicle.name} states none")
    for orbit in orbits:
        require_above(orbit, end_km)

    area_m2 = mean_area_ahead_m2(poses, poses.pointing.mode is AttitudeMode.TUMBLING)
    drag = Drag(coefficient * area_m2 / mass_kg, inclination_deg, solar_flux)
    perigees_km, apogees_km = np.array(orbits).T
    descents = descend(drag, perigees_km, apogees_km, start_years, end_km)
    for orbit, descent in zip(orbits, descents, strict=True):
        if not descent.has_ended:
            raise OptionError(
                f"the orbit of {orbit} does not decay within {MOST_YEARS:,.0f} years: with "
                f"{area_m2:.3g} m² of drag area for {mass_kg:g} kg, it is then still at "
                f"{Orbit(descent.perigee_km[-1], descent.apogee_km[-1])}"
            )

    diagnostics = [*vehicle.diagnostics, *_forces_left_out(orbits[0], area_m2 / mass_kg)]
    if vehicle.mass_kg and mass_kg < _LEAST_SHARE_OF_MASS * vehicle.mass_kg:
        message = (
            f"the `mass` of {mass_kg:g} kg replaces the {vehicle.mass_kg:g} kg that "
            f"{vehicle.name} states, and makes the lifetime much shorter"
        )
        diagnostics.append(Diagnostic.warning("decay-mass-replaced", message))
    if any(part.shape == "tether" for part in vehicle.parts):
        diagnostics.append(_TETHER)
    sun = "a mean cycle, from each of its 11 years; the median is given"
    return Falls(
        descents=descents,
        name=vehicle.name,
        area_m2=area_m2,
        mass_kg=mass_kg,
        drag_coefficient=coefficient,
        vehicle=flight_assumptions(poses, checked_ypr(flight.ypr)),
        assumptions={
            "drag": f"a coefficient of {coefficient:g} on {area_m2:.4g} m², for {mass_kg:g} kg",
            "air": f"NRLMSISE-00 at Ap {GEOMAGNETIC_AP}, averaged over the globe and the seasons",
            "Sun": sun if solar_flux is None else f"steady, at an F10.7 of {solar_flux:g}",
            "forces": "drag alone: no electrodynamic tether, sunlight, or pull of the Sun or Moon",
            "accuracy": f"real re-entries have taken up to {LIFETIME_MARGIN} times as long",
        },
        diagnostics=diagnostics,
    )


def require_above(orbit: Orbit, end_km: float) -> None:
    """A descent must start above its end."""
    if sum(orbit) / 2 <= end_km or orbit.perigee_km <= LOWEST_PERIGEE_KM:
        end = "re-entry" if end_km == REENTRY_KM else f"its end at {end_km:g} km"
        raise OptionError(f"a descent cannot start from {orbit}, which is not above {end}")


def _forces_left_out(orbit: Orbit, area_m2_kg: float) -> list[Diagnostic]:
    if orbit.apogee_km > _HIGH_APOGEE_KM:
        message = (
            f"with an apogee of {orbit.apogee_km:,.0f} km, the Sun and the Moon move the perigee, "
            "which is not modelled: the lifetime may be many times longer or shorter"
        )
        return [Diagnostic.invalid("decay-needs-third-bodies", message)]
    if area_m2_kg > _LIGHT_SAIL_M2_KG and orbit.perigee_km > _THIN_AIR_KM:
        message = f"at {area_m2_kg:.3g} m²/kg and this height, sunlight pushes as hard as the air"
        return [Diagnostic.warning("decay-without-sunlight", f"{message}, and is not modelled")]
    return []


def _columns(descent: Descent) -> Columns:
    return {name: getattr(descent, name).tolist() for name in ("years", "perigee_km", "apogee_km")}
