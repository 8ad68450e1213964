"""What people call a plan's vehicles and flights."""

from dtop.plan.plan import Plan, is_cover
from dtop.problem import Problem


def vehicle_name(problem: Problem, vehicle: int) -> str:
    """Return the vehicle's name, or its index if it has none or is out of range."""
    fleet = () if isinstance(problem.vehicles, int) else problem.vehicles
    name = fleet[vehicle].name if 0 <= vehicle < len(fleet) else None
    return name if name else str(vehicle)


def flight_number(result: Plan, index: int) -> int | None:
    """Return the number, from 1, of the route with this index, or None unless it is a cover's.

    In a cover a vehicle may fly again, so the vehicle's name would not identify the route.
    """
    return index + 1 if is_cover(result) else None


def route_title(result: Plan, index: int) -> str:
    """Return what to call the route with this index: "flight 2" in a cover, else "vehicle Ada"."""
    if number := flight_number(result, index):
        return f"flight {number}"
    return f"vehicle {vehicle_name(result.problem, result.routes[index].vehicle)}"
