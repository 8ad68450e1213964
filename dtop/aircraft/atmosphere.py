"""The thinning of the air. Autopilots go by the airspeed that their sensor shows, which is less."""

import math


def air_density(height: float) -> float:
    """Return the standard atmosphere's density at these metres, as a share of sea level's."""
    # The figures are the International Standard Atmosphere's, whose tropopause is at 11,000 m.
    thinning = math.exp(-max(height - 11_000, 0) / 6342)  # 1 below the tropopause
    return math.pow(1 - min(height, 11_000) / 44_330.8, 4.2559) * thinning


def indicated_airspeed(true_speed: float, height: float) -> float:
    """Return what the sensor shows at this true airspeed, and this height above sea level."""
    return true_speed * math.sqrt(air_density(height))


def true_airspeed(indicated: float, height: float) -> float:
    """Return the true airspeed at which the sensor shows so much, this high above sea level."""
    return indicated / math.sqrt(air_density(height))
