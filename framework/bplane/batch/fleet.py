"""A fleet file: the model and attitude of each object, by its designator."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bplane.assessment.option_fields import Method
from bplane.assessment.options import Options
from bplane.assessment.verdict import DEFAULT_THRESHOLDS, Thresholds
from bplane.attitude.modes import MODE_SPELLINGS
from bplane.conjunction.case import Case, conjunctions_of
from bplane.conjunction.conjunction import Conjunction, exchanged
from bplane.conjunction.updates import plain_designator
from bplane.core.diagnostics import Diagnostic
from bplane.errors import BplaneError, InputError, quoted
from bplane.io.documents import (
    Document,
    Label,
    Number,
    Positive,
    Record,
    Vector,
    Where,
    open_document,
)
from bplane.model.loading import bundled_models, load_model
from bplane.model.model import Model
from bplane.orbits.states import ephemeris_file

FleetLike = str | os.PathLike[str] | Mapping[str, Any]
LoadedModels = dict[tuple[str, str | None, float | None], Model]  # by name and mesh size

_SECONDARYS_SHAPE = ("secondary", "secondary_attitude", "secondary_ypr", "secondary_sigma")


class Vehicle(Record):
    """The keys that give an object its shape and attitude, here and in a formation."""

    name: Label = ""
    model: str
    attitude: str | None = None
    ypr: Vector | None = None
    joint: dict[str, Any] | None = None
    mesh_units: str | None = None
    thresholds: Any = None
    mesh_extent: Number | None = None
    pointing_error: Number | None = None
    origin_error: Number | None = None
    mass: Positive | None = None


class FleetVehicle(Vehicle):
    ephemeris: str | None = None


class _Header(Record):
    name: Label = ""


class Fleet(NamedTuple):
    """Each vehicle's own options, by its designator."""

    source: str
    vehicles: dict[str, Options]

    def apply(self, case: Case, options: Options) -> tuple[Case, Options]:
        """The case with a vehicle of the fleet as its primary, and the options for it."""
        if not isinstance(case, Conjunction):
            return case, self._without_a_vehicle(case, options)
        primary = self.vehicles.get(plain_designator(case.primary.designator))
        secondary = self.vehicles.get(plain_designator(case.secondary.designator))
        note = f"{'both objects are' if secondary else 'OBJECT1 is'} in {self.source}"
        if secondary and not primary:
            case = exchanged(case)
            primary, secondary = secondary, None
            note = f"OBJECT2 is in {self.source}, and so is taken as the primary"

        case, options = _with_own_orbits(case, options, primary, secondary)
        diagnostics = list(case.diagnostics)
        if not primary:
            names = f"{quoted(case.primary.designator)} nor {quoted(case.secondary.designator)}"
            message = f"neither {names} is in {self.source}"
            diagnostics.append(Diagnostic.warning("not-in-fleet", message))
        is_one_sphere = not (primary or options.model)
        if (secondary or is_one_sphere) and _describes_the_secondary(options):
            reason = (
                "the secondary is in the fleet"
                if secondary
                else "both objects are represented by one hard-body radius"
            )
            message = f"the options for the secondary were not used, because {reason}"
            diagnostics.append(Diagnostic.warning("secondary-options-unused", message))
            options = options.changed(**dict.fromkeys(_SECONDARYS_SHAPE))
        case = replace(case, diagnostics=tuple(diagnostics))

        if primary:
            return case, paired(options.changed(fleet_note=note), primary, secondary)
        return case, _sphere_unless_modelled(options)

    def _without_a_vehicle(self, case: Case, options: Options) -> Options:
        bodies = [body for each in conjunctions_of(case) for body in (each.primary, each.secondary)]
        is_listed = any(plain_designator(body.designator) in self.vehicles for body in bodies)
        if is_listed and not options.model:
            cause = "a fleet cannot apply to a mixture of conjunctions; give the vehicle's `model`"
            raise InputError(cause, case.source, parameters=["model"])
        note = "not used, because the input is not a single message"
        return _sphere_unless_modelled(options).changed(fleet_note=note)


def _sphere_unless_modelled(options: Options) -> Options:
    """The options for a case that the fleet gives no vehicle."""
    if not options.model and options.method is Method.UNION:
        return options.changed(method=Method.SPHERE)
    return options


def _with_own_orbits(
    case: Conjunction, options: Options, *vehicles: Options | None
) -> tuple[Conjunction, Options]:
    """The caller's ephemeris comes first, but only for the object that it is of."""
    if not any(each and each.ephemeris for each in vehicles):
        return case, options
    from bplane.conjunction.own_orbit import with_own_orbit  # most runs need none of it

    if options.ephemeris:
        case = with_own_orbit(case, options.ephemeris)
        options = options.changed(ephemeris=None, used_ephemeris=options.ephemeris)
    for is_secondary, vehicle in zip((False, True), vehicles, strict=True):
        body = case.secondary if is_secondary else case.primary
        if vehicle and vehicle.ephemeris and not ephemeris_file(body):
            case = with_own_orbit(case, vehicle.ephemeris, is_secondary)
            if not is_secondary:
                options = options.changed(used_ephemeris=vehicle.ephemeris)
    return case, options


def _describes_the_secondary(options: Options) -> bool:
    return any(getattr(options, name) is not None for name in _SECONDARYS_SHAPE)


def paired(options: Options, primary: Options, secondary: Options | None) -> Options:
    """The options, with one vehicle as the primary and perhaps another as the secondary."""
    assert primary.model is not None
    model = options.with_own_doubts(primary.model)
    options = options.changed(
        hbr=None, mass=None, model=model, attitude=primary.attitude, ypr=primary.ypr
    )
    if primary.thresholds or (secondary and secondary.thresholds):
        vehicles = filter(None, (primary, secondary))
        each = [own.thresholds or options.thresholds or DEFAULT_THRESHOLDS for own in vehicles]
        strictest = Thresholds(min(own.act for own in each), min(own.watch for own in each))
        options = options.changed(thresholds=strictest)
    if secondary is None:
        return options
    return options.changed(
        secondary=secondary.model,
        secondary_attitude=secondary.attitude,
        secondary_ypr=secondary.ypr,
        secondary_mass=None
        if secondary.model and secondary.model.mass_kg
        else options.secondary_mass,
    )


def read_fleet(given: FleetLike) -> Fleet:
    """The fleet of a file, or of a mapping with the same keys."""
    document = open_document(given, "a fleet file, which maps designators to models")
    entries = document.mapping(document.data, ())
    parent: Where = ()
    if entries.keys() & {"objects", "name"}:
        document.record(_Header, entries, (), also_known=("objects",))
        parent = ("objects",)
        entries = document.mapping(entries.get("objects") or {}, parent, "objects: ")
    vehicles: dict[str, Options] = {}
    models: LoadedModels = {}
    for key, entry in entries.items():
        designator = plain_designator(key)
        where = (*parent, key)
        if not designator or designator in vehicles:
            fault = "is given twice" if designator else "names no object"
            raise document.error(f"the designator {quoted(key)} {fault}", where)
        fields = {"model": entry} if isinstance(entry, str) else entry
        vehicle = document.record(FleetVehicle, fields, where, f"object {key}: ")
        vehicles[designator] = vehicle_options(vehicle, document, where, models)
    if not vehicles:
        raise document.error("the fleet has no objects")
    return Fleet(document.source or "the fleet", vehicles)


def vehicle_options(
    vehicle: Vehicle, document: Document, where: Where, models: LoadedModels
) -> Options:
    """A vehicle's files, loaded from beside the document. `models` keeps each for the next."""
    key = (vehicle.model, vehicle.mesh_units, vehicle.mesh_extent)
    try:
        if key not in models:
            path = document.beside(vehicle.model, bundled_models())
            models[key] = load_model(path, vehicle.mesh_units, vehicle.mesh_extent)
        attitude = vehicle.attitude and document.beside(vehicle.attitude, MODE_SPELLINGS)
        ephemeris = vehicle.ephemeris if isinstance(vehicle, FleetVehicle) else None
        return Options(
            replace(models[key], mass_kg=vehicle.mass) if vehicle.mass else models[key],
            attitude=attitude,
            ypr=vehicle.ypr,
            joint=vehicle.joint,
            pointing_error=vehicle.pointing_error,
            origin_error=vehicle.origin_error,
            thresholds=vehicle.thresholds,
            ephemeris=ephemeris and document.beside(ephemeris, ()),
        )
    except BplaneError as error:
        raise document.error(str(error), where) from None
