"""The keywords that STK's attitude and ephemeris files share: their axes and their clock."""

from collections.abc import Callable
from functools import partial

from bplane import InputError
from bplane.plugin import parse_number, quoted, unknown
from bplane_plugins.syntax.blocks import Block
from bplane_plugins.syntax.dates import GREGORIAN_SYSTEMS, read_date

ANYWHERE = {"J2000": "EME2000", "ICRF": "ICRF", "B1950": "B1950"}
OF_THE_EARTH = {
    "Inertial": "ICRF",
    "Fixed": "ITRF",
    "MeanOfDate": "MOD",
    "TrueOfDate": "TOD",
    "TEMEOfDate": "TEME",
}
OF_AN_EPOCH = {
    "MeanOfEpoch": "MOD",
    "TrueOfEpoch": "TOD",
    "TEMEOfEpoch": "TEME",
    "AlignmentAtEpoch": "ITRF",
}
# STK's LVLH has X to the zenith. What the CCSDS calls LVLH is its VVLH.
OF_THE_ORBIT = {"VVLH": "LVLH", "LVLH": "RTN", "RIC": "RTN", "VNC": "VNC"}
AXES = ANYWHERE | OF_THE_EARTH | OF_AN_EPOCH | OF_THE_ORBIT

_SECONDS_IN = {"EpSec": 1.0, "EpMin": 60.0, "EpHr": 3600.0, "EpDay": 86400.0}
_ISO_FORMATS = ("ISO-YMD", "ISO-YD")
_WORDS_IN_A_DATE = 4


def words_in_a_time(block: Block) -> int:
    """How many of a row's words are its time."""
    return _WORDS_IN_A_DATE if _time_format(block) in GREGORIAN_SYSTEMS else 1


def read_clock(block: Block) -> Callable[[str], float]:
    """Reads a row's time, as `tai_seconds`."""
    name = _time_format(block)
    if name not in _SECONDS_IN:
        return partial(read_date, time_system=GREGORIAN_SYSTEMS.get(name, "UTC"))
    epoch_s = read_epoch(block, "ScenarioEpoch")

    def read_time(text: str) -> float:
        lapse = parse_number(text)
        if lapse is None:
            raise InputError(f"is not a number, as the TimeFormat {name} asks: {quoted(text)}")
        return epoch_s + lapse * _SECONDS_IN[name]

    return read_time


def _time_format(block: Block) -> str:
    text = block.text("TIMEFORMAT", default="EPSEC")
    with block.about("TIMEFORMAT"):
        return spelt(text, "format", [*_SECONDS_IN, *GREGORIAN_SYSTEMS, *_ISO_FORMATS])


def read_epoch(block: Block, name: str) -> float:
    """A keyword's date, as `tai_seconds`."""
    text = block.text(name.upper(), default="")
    if not text:
        raise InputError(f"{name} is missing, and there is no scenario to take it from")
    with block.about(name.upper()):
        return read_date(text)


def spelt(text: str, what: str, choices: list[str]) -> str:
    """The choice that a word in capitals names, as STK spells it."""
    for choice in choices:
        if choice.upper() == text:
            return choice
    raise InputError(unknown(what, text, choices))
