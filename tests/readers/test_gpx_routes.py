"""GPX's routes: the shape between their points, and the tracks that follow them."""

import pytest

from tests.readers.site import lat_lon, lengths, read

WAY = [(0, 0), (0, 500), (800, 500), (800, 0)]
ENDS = [WAY[0], WAY[-1]]


def placed(tag, points, inner=""):
    return "".join(f'<{tag} lat="{a}" lon="{b}">{inner}</{tag}>' for a, b in lat_lon(points))


def route(points, name="Road"):
    return f"<rte><name>{name}</name>{placed('rtept', points)}</rte>"


def track(*segments, name="Road"):
    parts = "".join(f"<trkseg>{placed('trkpt', points)}</trkseg>" for points in segments)
    return f"<trk><name>{name}</name>{parts}</trk>"


def shaped(tag):
    bends = f"<extensions><a:any>{placed(tag, WAY[1:3])}</a:any></extensions>"
    return f"<rte>{placed('rtept', WAY[:1], bends)}{placed('rtept', WAY[3:])}</rte>"


@pytest.mark.parametrize("tag", ["gpxx:rpt", "other:pt"])
def test_the_bends_of_an_extension(tmp_path, tag):
    assert lengths(read(tmp_path, f"<gpx>{shaped(tag)}</gpx>", lines=True)[0]) == [500, 800, 500]
    beside = f"<gpx>{placed('wpt', [(9, 9)])}{shaped(tag)}</gpx>"
    assert lengths(read(tmp_path, beside, lines=True)[0]) == [0, 500, 800, 500]
    problem, said = read(tmp_path, f"<gpx>{shaped(tag)}</gpx>")
    assert (lengths(problem), "not the 2 positions between them" in said) == ([0, 0], True)


@pytest.mark.parametrize(
    "content",
    [
        route(ENDS) + track(WAY),
        route(ENDS, name="") + track(WAY[:2], WAY[1:]),
        route([(820, 0), (400, 530), (0, -20)]) + track(WAY, name="ROAD"),
    ],
    ids=["one name", "no name", "reversed and beside the road"],
)
def test_a_route_that_a_track_follows_is_left_out(tmp_path, content):
    problem, said = read(tmp_path, f"<gpx>{content}</gpx>", lines=True)
    assert (lengths(problem), "left out 1 route" in said) == ([500, 800, 500], True)


@pytest.mark.parametrize(
    ("other", "spans"),
    [
        (route(ENDS, name="Ferry"), 1),
        (route(WAY[:2]), 1),
        (route([WAY[0], (400, -300), WAY[3]]), 2),
    ],
    ids=["another name", "another end", "another way"],
)
def test_any_other_route_is_kept(tmp_path, other, spans):
    problem, _ = read(tmp_path, f"<gpx>{other}{track(WAY)}</gpx>", lines=True, line_tolerance=0)
    assert len(problem.targets) == 3 + spans


@pytest.mark.parametrize(
    ("layer", "metres"), [("routes", [800]), ("tracks", [500, 800, 500, 50]), ("Lane", [50])]
)
def test_layers(tmp_path, layer, metres):
    lane = track([(0, 0), (50, 0)], name="Lane")
    content = f"<gpx>{placed('wpt', [(9, 9)])}{route(ENDS)}{track(WAY)}{lane}</gpx>"
    assert lengths(read(tmp_path, content, lines=True, layer=layer)[0]) == metres
