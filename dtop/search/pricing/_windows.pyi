class PoseWindows:
    horizon: float
    latest_launch: float

def timing_after(
    timing: dict[str, float], leg: float, window: dict[str, float]
) -> dict[str, float]: ...
def timing_dominates(timing: dict[str, float], rival: dict[str, float]) -> bool: ...
