"""Whatever a file holds, a reader gives a result or an InputError."""

import io
import json
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import dtop
from dtop.campaign.journal import Journal
from dtop.readers.fleet import read_fleet
from dtop.readers.frame import Frame
from tests.readers import samples
from tests.readers.test_reading import SPELLINGS as INSTANCES
from tests.readers.test_sheets import SETUP, SPELLINGS
from tests.readers.test_zone_files import CIRCLES, SQUARES

pytestmark = pytest.mark.filterwarnings("ignore::dtop.Notice")
many = settings(max_examples=5 * settings.default.max_examples)
ROOT = Path(__file__).parents[2]
PLANS = [path.read_bytes() for path in sorted((ROOT / "tests" / "plans").glob("*.json"))]
ZONES, FLEET = ((ROOT / "examples" / name).read_bytes() for name in ("zones.geojson", "fleet.csv"))
SHEETS = [s if isinstance(s, bytes) else s.encode() for s in (SPELLINGS | INSTANCES).values()]
FILES = {p.name: p.read_bytes() for p in samples.INPUTS.iterdir() if p.stat().st_size < 3000}
for kind, zones in (("circle", CIRCLES), ("square", SQUARES)):
    for name, zone in zones.items():
        text = json.dumps(zone) if isinstance(zone, dict | list) else zone
        FILES[f"{kind} as {name}"] = text.encode() if isinstance(text, str) else text
SPLINTERS = [*b'" , ; \t < > & [ { - . e nan 1e999 1e308 \0 \xff \xc2\xb2 null'.split(b" "), b"\n"]
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([10**400, "", "anywhere", -1, 1e300]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["lat", "type"]), inner)
    ),
    max_leaves=5,
)


@st.composite
def spliced(draw, samples):
    data = draw(st.sampled_from(samples))
    if data.startswith(b"PK") and draw(st.booleans()):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name, packed = draw(st.sampled_from(sorted(parts))), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for part in (parts | {name: draw(spliced([parts[name]]))}).items():
                archive.writestr(*part)
        return packed.getvalue()
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 3, 20, 10**6]))
        data = (
            data[:at] + draw(st.sampled_from(SPLINTERS) | st.binary(max_size=3)) + data[at + cut :]
        )
    return data


@st.composite
def with_a_wrong_value(draw, samples):
    part = document = json.loads(draw(st.sampled_from(samples)))
    while True:
        key = draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (isinstance(part[key], dict | list) and part[key] and draw(st.integers(0, 5))):
            part[key] = draw(VALUES)
            return json.dumps(document).encode()
        part = part[key]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "file.csv"


@pytest.fixture(scope="module")
def package():
    return samples.gis_files("a.gpkg", {"sites": shapely.points(samples.THREE)})["a.gpkg"]


def outcome(path, data, read):
    path.write_bytes(data)
    try:
        return read(path)
    except dtop.InputError as error:
        return error


@many
@given(spliced(SHEETS) | with_a_wrong_value([SPELLINGS["geojson with a crs"]]))
def test_targets(path, data):
    found = outcome(path, data, lambda path: dtop.read(path, **SETUP))
    assert isinstance(found, dtop.Problem | dtop.InputError)


@many
@given(spliced([ZONES]) | with_a_wrong_value([ZONES]))
def test_zones(path, data):
    def read(path):
        return dtop.read(ROOT / "examples" / "orchards.csv", **SETUP, keep_out=path)

    assert isinstance(outcome(path, data, read), dtop.Problem | dtop.InputError)


@pytest.mark.parametrize("name", sorted(FILES))
@given(st.data())
def test_every_format_as_targets_and_as_zones(path, name, data):
    damaged = spliced([FILES[name]])
    if FILES[name].startswith((b"{", b"[")) and b"\n{" not in FILES[name]:
        damaged |= with_a_wrong_value([FILES[name]])
    content, path = data.draw(damaged), path.with_suffix(Path(name).suffix)
    for read in (
        lambda path: dtop.read(path, **samples.SETUP),
        lambda path: dtop.read(samples.INPUTS / "three.csv", **samples.SETUP, keep_out=path),
    ):
        assert isinstance(outcome(path, content, read), dtop.Problem | dtop.InputError)


@many
@given(st.data())
def test_geopackages(path, package, data):
    at, byte = data.draw(st.integers(0, len(package) - 1)), data.draw(st.binary(max_size=1))
    found = outcome(path, package[:at] + byte + package[at + 1 :], partial(dtop.read, **SETUP))
    assert isinstance(found, dtop.Problem | dtop.InputError)


@many
@given(spliced([FLEET]))
def test_fleets(path, data):
    found = outcome(path, data, lambda path: read_fleet(path, 18, Frame(geographic=True)))
    assert isinstance(found, list | dtop.InputError)


@settings(max_examples=15 * settings.default.max_examples)
@given(spliced(PLANS) | with_a_wrong_value(PLANS))
def test_plans(path, data):
    found = outcome(path, data, dtop.load)
    if not isinstance(found, dtop.InputError):
        assert str(found).startswith(("Score", "No plan", f"{len(found.routes)} flight"))
        with suppress(dtop.InvalidPlan):
            dtop.verify(found)


@many
@given(spliced([(ROOT / "tests" / "plans" / "campaign-1.jsonl").read_bytes()]))
def test_campaigns(path, data):
    def read(path):
        with Journal(path) as journal:
            return journal.records

    found = outcome(path, data, read)
    assert isinstance(found, dict) or path.read_bytes() == data
