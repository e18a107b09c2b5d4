"""The study file: its keys, and the conditions that each phase of each variant ends up with."""

import os
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import pydantic

from bplane.attitude.modes import mode_named
from bplane.errors import InputError, OptionError, quoted
from bplane.io.documents import (
    Document,
    Label,
    NotNegative,
    Number,
    Positive,
    Record,
    Vector,
    Where,
    open_document,
)
from bplane.io.tables import parse_number
from bplane.mission.sources import built_in_fluxes
from bplane.model.loading import bundled_models
from bplane.orbits.constants import DAYS_A_YEAR
from bplane.orbits.drag import REENTRY_KM

MAX_PHASES = 1000  # in all variants together: a limit on time, because each is a `hit_rate`
MAX_LIMITS = 100
ORBIT_KEYS = ("altitude", "perigee", "apogee")


def _one_or_many(value: object) -> object:
    return [value] if isinstance(value, str | int) else value


class Conditions(Record):
    """The keywords of `hit_rate` and `orbit_decay`. The nearest to a phase wins."""

    name: Label = ""
    model: str | None = None
    flux: list[str] | None = None
    population: list[str] | None = None
    directions: list[str] | None = None
    altitude: Number | None = None
    perigee: Number | None = None
    apogee: Number | None = None
    inclination: Number | None = None
    shell: Number | None = None
    secondary_radius: Number | None = None
    min_diameter: Number | None = None
    attitude: str | None = None
    ypr: Vector | None = None
    joint: dict[str, Any] | None = None
    sun_beta: Number | None = None
    resolution: Number | None = None
    mesh_units: str | None = None
    mesh_extent: Number | None = None
    mass: Positive | None = None
    drag_coefficient: Positive | None = None
    solar_flux: Positive | None = None

    _listed = pydantic.field_validator("flux", "population", "directions", mode="before")(
        _one_or_many
    )


class StudyHeader(Conditions):
    """The keys at the top of a study, but for its lists."""

    limit: Positive | None = pydantic.Field(default=None, le=1)


class PhaseEntry(Conditions):
    """A phase lasts a time, or until an altitude, or goes down to an altitude in a time."""

    years: NotNegative | None = None
    days: NotNegative | None = None
    until: float | None = None  # km

    @pydantic.field_validator("until", mode="before")
    @classmethod
    def _or_reentry(cls, value: object) -> object:
        text = str(value).strip().lower()
        if value is None or text.replace("-", "").replace(" ", "") == "reentry":
            return value and REENTRY_KM
        altitude_km = parse_number(text.removesuffix("km").strip())
        if altitude_km is None or not REENTRY_KM <= altitude_km < 1e6:
            raise ValueError(f"must be `reentry`, or an altitude from {REENTRY_KM:g} km up")
        return altitude_km


class Limit(Record):
    """A probability or a number of years that no variant should exceed."""

    name: Label = ""
    probability: Positive | None = pydantic.Field(default=None, le=1)
    years: Positive | None = None
    counts: Literal["hits", "losses"] | None = None
    min_diameter: NotNegative | None = None
    max_diameter: Positive | None = None
    parts: list[Label] | None = pydantic.Field(default=None, min_length=1)
    phases: list[Label] | None = pydantic.Field(default=None, min_length=1)

    _listed = pydantic.field_validator("parts", "phases", mode="before")(_one_or_many)

    @pydantic.field_validator("counts", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.strip().lower() if isinstance(value, str) else value


class SingleLimit(Limit):
    """The limit that the key `limit` sets."""


class Phase(NamedTuple):
    """A phase of one variant, with what it takes from the variant and the study."""

    name: str
    where: Where
    options: dict[str, Any]
    years: float | None
    until_km: float | None
    states_its_orbit: bool


class Plan(NamedTuple):
    """A variant as the file gives it."""

    name: str
    phases: list[Phase]


class StudyFile(NamedTuple):
    """All that the file says. Each limit has its place in the file."""

    document: Document
    header: StudyHeader
    limits: list[tuple[Where, Limit]]
    plans: list[Plan]


def read_study(study: str | os.PathLike[str] | Mapping[str, Any]) -> StudyFile:
    """The study in a file or a mapping."""
    document = open_document(study, "a study file, which holds `phases` or `variants`")
    fields = document.mapping(document.data, ())
    header = document.record(StudyHeader, fields, (), also_known=("phases", "variants", "limits"))
    plans = _read_plans(document, header, fields)
    return StudyFile(document, header, _read_limits(document, header, fields), plans)


def phase_error(document: Document, plan: Plan, phase: Phase, cause: object) -> InputError:
    """An error at a phase's line."""
    return document.error(f"in {quoted(plan.name)}: {cause}", phase.where)


def _read_limits(
    document: Document, header: StudyHeader, fields: dict[str, Any]
) -> list[tuple[Where, Limit]]:
    limits: list[tuple[Where, Limit]] = []
    if header.limit is not None:
        single = SingleLimit(name="any loss", probability=header.limit, counts="losses")
        limits.append((("limit",), single))
    entries = document.items(fields, (), "limits")
    if len(entries) > MAX_LIMITS:
        raise document.error(f"a study may have up to {MAX_LIMITS} limits", ("limits",))
    for number, (where, entry) in enumerate(entries, 1):
        limit = document.record(Limit, entry, where, "a limit: ")
        limit = limit.model_copy(update={"name": limit.name or f"limit {number}"})
        fault = _fault_of(limit)
        if any(limit.name == other.name for _, other in limits):
            fault = "another limit has this name"
        if fault:
            raise document.error(f"limit {quoted(limit.name)}: {fault}", where)
        limits.append((where, limit))
    return limits


def _fault_of(limit: Limit) -> str:
    if (limit.probability is None) == (limit.years is None):
        return "give either a `probability` or a number of `years`"
    if limit.years is not None:
        keys = ("counts", "min_diameter", "max_diameter", "parts")
        given = [key for key in keys if getattr(limit, key) is not None]
        return f"`{given[0]}` cannot apply to a number of years" if given else ""
    if limit.counts is None:
        return "say what it counts, with `counts: hits` or `counts: losses`"
    if limit.max_diameter is not None and limit.max_diameter <= (limit.min_diameter or 0):
        return "`max_diameter` must be above `min_diameter`"
    return ""


def _read_plans(document: Document, header: StudyHeader, fields: dict[str, Any]) -> list[Plan]:
    shared_phases = _read_phases(document, fields, ())
    entries = document.items(fields, (), "variants") or [((), {})]  # none: one that adds nothing
    plans = []
    phase_count = 0
    for number, (where, entry) in enumerate(entries, 1):
        conditions = document.record(Conditions, entry, where, also_known=("phases",))
        phases = shared_phases + _read_phases(document, document.mapping(entry, where), where)
        if not phases:
            raise document.error("there must be `phases`, each with its `years` or `days`", where)
        phase_count += len(phases)
        if phase_count > MAX_PHASES:
            raise document.error(f"the study is over the limit of {MAX_PHASES:,} phases", where)
        plan = Plan(conditions.name or (f"variant {number}" if where else "the mission"), [])
        for at, phase in phases:
            options = _merge_options(header, conditions, phase)
            if "model" not in options:
                raise document.error(f"in {quoted(plan.name)}, this phase has no `model`", at)
            merged = Phase(
                name=phase.name or f"phase {len(plan.phases) + 1}",
                where=at,
                options=_with_paths_resolved(options, document),
                years=phase.years if phase.days is None else phase.days / DAYS_A_YEAR,
                until_km=phase.until,
                states_its_orbit=any(getattr(phase, key) is not None for key in ORBIT_KEYS),
            )
            plan.phases.append(merged)
        plans.append(plan)
    return plans


def _read_phases(
    document: Document, fields: dict[str, Any], at: Where
) -> list[tuple[Where, PhaseEntry]]:
    phases = []
    for where, entry in document.items(fields, at, "phases"):
        phase = document.record(PhaseEntry, entry, where)
        times = [time for time in (phase.years, phase.days) if time is not None]
        if len(times) > 1 or not (times or phase.until):
            cause = "a phase lasts either some `years` or some `days`, or `until` an altitude"
            raise document.error(cause, where)
        if phase.until and times == [0]:
            raise document.error("a descent cannot take no time", where)
        phases.append((where, phase))
    return phases


def _merge_options(*levels: Conditions) -> dict[str, Any]:
    """A later level wins over an earlier one, and null clears a key."""
    options: dict[str, Any] = {}
    for level in levels:
        own = level.model_dump(exclude_unset=True, include=set(Conditions.model_fields) - {"name"})
        # What goes with a choice that is made anew does not carry over to it.
        if "attitude" in own or "ypr" in own:
            options.update(attitude=None, ypr=None)
        if "altitude" in own:
            options.update(perigee=None, apogee=None)
        if "perigee" in own or "apogee" in own:
            options.update(altitude=None)
        if "model" in own and "model" in options and own["model"] != options["model"]:
            options.update(joint=None, mesh_units=None, mesh_extent=None)
            if not _follows_sun((options | own).get("attitude")):
                options.update(sun_beta=None)
        options |= own
    return {key: value for key, value in options.items() if value is not None}


def _follows_sun(attitude: str | None) -> bool:
    """Whether `sun_beta` bears on the body itself, and not only on its joints."""
    try:
        mode = mode_named(attitude)
    except OptionError:  # `hit_rate` reports it, with the phase's line
        return False
    return bool(mode and mode.follows_sun)


def _with_paths_resolved(options: dict[str, Any], document: Document) -> dict[str, Any]:
    """The options, with each file's path taken from the study's folder."""
    resolved = options | {"model": document.beside(options["model"], bundled_models())}
    for key in ("flux", "population", "directions"):
        if key in options:
            resolved[key] = [document.beside(name, built_in_fluxes()) for name in options[key]]
    return resolved
