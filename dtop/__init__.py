"""Provably best routes for a team of fixed-wing drones. Only the names here are public."""

from importlib.machinery import PathFinder as _PathFinder

if _PathFinder.find_spec("_pricing", __path__) is None:
    raise ImportError(
        "dtop's compiled kernels are not built for this Python. In the checkout, run "
        "`pip install -e .` (or `make build`, then use .venv/bin/python). "
        "If dtop is installed already, run Python from outside the checkout."
    )

from dtop.aircraft.dubins import dubins_length
from dtop.area import Area
from dtop.campaign.many import solve_many
from dtop.day import Day
from dtop.errors import InputError, InvalidPlan, Notice
from dtop.flight_profile import FlightProfile
from dtop.places import ANYWHERE, LatLon, Line
from dtop.plan.verification import verify
from dtop.problem import Problem
from dtop.readers.reading import read
from dtop.readers.saved_plan import load
from dtop.result import Progress, Result, Status
from dtop.route import Route
from dtop.solver import cover, solve
from dtop.terrain_files import TerrainFiles
from dtop.vehicle import Vehicle

__version__ = "0.1.0"

__all__ = [
    "ANYWHERE",
    "Area",
    "Day",
    "FlightProfile",
    "InputError",
    "InvalidPlan",
    "LatLon",
    "Line",
    "Notice",
    "Problem",
    "Progress",
    "Result",
    "Route",
    "Status",
    "TerrainFiles",
    "Vehicle",
    "cover",
    "dubins_length",
    "load",
    "read",
    "solve",
    "solve_many",
    "verify",
]
