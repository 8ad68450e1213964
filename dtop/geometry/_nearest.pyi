from dtop.base.arrays import Floats
from dtop.scene._flyer import Flyer

def nearest_on_track(flyer: Flyer, poses: Floats, points: Floats) -> Floats: ...
