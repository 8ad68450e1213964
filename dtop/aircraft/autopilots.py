"""The one place that chooses a flight's model, from its autopilot and its model's version.

A saved plan or a pickle holds no figures: loading builds its aircraft anew, and verifies its routes
against their model. So a model that was released must never change. Other figures need a new
`MODEL_VERSION`, and the older models stay here.

Version 1 has the same figures for both autopilots, and knows no parameters.
"""

import math
from dataclasses import replace
from functools import lru_cache

from dtop.aircraft.arduplane import ArduPlaneModel
from dtop.aircraft.flight_model import FlightModel
from dtop.aircraft.px4 import PX4Model
from dtop.aircraft.tuned_model import TunedModel
from dtop.firmware.settings import AutopilotSettings
from dtop.flight_profile import FIRST_MODEL, FlightProfile, model_version, settings_of

FIRST = FlightModel()
MODELS: dict[str, type[TunedModel]] = {"ardupilot": ArduPlaneModel, "px4": PX4Model}


def model_for(flight: FlightProfile | None) -> FlightModel:
    """Return the model that the flight is planned with. With no flight, no plan depends on it."""
    if flight is None:
        return FIRST
    model = FIRST if model_version(flight) == FIRST_MODEL else flown_model(flight)
    if flight.launch_tolerance is None:
        return model
    return replace(model, launch_error=math.ceil(flight.launch_tolerance))


def flown_model(flight: FlightProfile) -> TunedModel:
    """Return today's model of the flight's autopilot, whichever its plan was made with."""
    return _tuned(settings_of(flight))


@lru_cache
def _tuned(settings: AutopilotSettings) -> TunedModel:
    return MODELS[settings.autopilot].tuned(settings)
