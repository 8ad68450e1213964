class PoseWindows:
    horizon: float
    latest_launch: float
