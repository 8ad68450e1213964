import pytest

import dtop
from dtop.base import files
from dtop.readers.benchmarks import orienteering

TEAM = "n 4\nm 2\ntmax 12.5\n0.5\t0\t0\n1.25\t-2\t10\n3\t4\t20\n5\t0\t0\n"
EXPECTED = dtop.Problem(
    [(1.25, -2), (3, 4)],
    [10, 20],
    start=(0.5, 0),
    end=(5, 0),
    vehicles=2,
    budget=12.5,
    turn_radius=0,
)
SEMICOLONS = TEAM.replace(" ", ";").replace("\t", ";")
ONE_VEHICLE = "12.5\t2\n0.5 0 0\n5 0 0\n1.25 -2 10\n3 4 20"
SPELLINGS = {
    "team": TEAM,
    "semicolons": SEMICOLONS,
    "second point is the end": ONE_VEHICLE,
    "windows": TEAM.replace("\n", "\r\n") + "\x1a",
    "old mac": TEAM.replace("\n", "\r"),
    "upper case": TEAM.upper(),
    "padded": "\n\n" + TEAM.replace("\n", "  \n\n ").replace("\t", " \xa0\t"),
    "header in another order": "TMAX: 12.5\nn = 4\nm 2\n" + TEAM.split("\n", 3)[3],
    "decimal commas": SEMICOLONS.replace(".", ","),
    "decimal commas in the budget": ONE_VEHICLE.replace(".", ","),
    "spreadsheet": SEMICOLONS.replace("n;4", '"n";4;').replace("m;2", "m;2;") + ";;\n",
    "commas": SEMICOLONS.replace(";", ",") + ",,\n",
    "commas and spaces": ONE_VEHICLE.replace("\t", " ").replace(" ", ", "),
    "comments": "# made by me\n" + TEAM.replace("m 2", "m 2 # two"),
    "exponents and minus signs": TEAM.replace("12.5", "1.25E1").replace("-", "\N{MINUS SIGN}"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **keywords):
        path = tmp_path / "instance.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return dtop.read(path, **keywords)

    return read


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(read, spelling):
    assert read(SPELLINGS[spelling]) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings(read, encoding):
    assert read(SPELLINGS["padded"].encode(encoding)) == EXPECTED


def test_keywords_override_the_file(read):
    problem = read(TEAM, turn_radius=2, vehicles=5, end=(9, 9), names=["a", "b"])
    assert (problem.turn_radius, problem.vehicles, problem.end) == (2, 5, (9, 9))
    assert (problem.names, problem.budget) == (("a", "b"), 12.5)
    with pytest.raises(dtop.InputError, match="radius is not a keyword"):
        read(TEAM, radius=1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("# nothing\n", "has no data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not a text file"),
        (TEAM.encode("utf-16")[:-1], "text is damaged"),
        ('{"format": "dtop-plan"}', "this is JSON"),
        (TEAM.replace("n 4", "n 5"), "line 1: n is 5, but 4 rows follow"),
        (TEAM + "1 1 1\n", "n is 4, but 5 rows follow"),
        (TEAM.replace("n 4", "n 99999999999"), "line 1, column 2: n must be at most"),
        (TEAM.replace("m 2", "m 0"), "line 2, column 2: m must be at least 1"),
        (TEAM.replace("m 2", "m 2.5"), "m must be a whole number"),
        (TEAM.replace("m 2", "n 4"), "line 2: n is given twice"),
        (TEAM.replace("m 2\n", ""), "header has no m"),
        (TEAM.replace("12.5", "-1"), "line 3, column 2: tmax must not be negative"),
        (TEAM.replace("-2", "NaN"), "line 5, column 2: y must be a finite number"),
        (TEAM.replace("20", "-20"), "line 6, column 3: the score must not be negative"),
        (TEAM.replace("20", "2_0"), "line 6, column 3: the score must be a number, not '2_0'"),
        (TEAM.replace("20", "1,250"), "line 6, column 3: .* decimal point"),
        (TEAM.replace("20", "1,250").replace("10", "1,5"), "line 5, column 3: .* decimal point"),
        (TEAM.replace("\t20", ""), "line 6: expected x, y and a score"),
        ("15 1\n0 0 0\n", "a start and an end need 2 rows"),
        ("1 2 3\n4 5 6\n", "line 1: no row names the columns of a position"),
    ],
)
def test_faults_name_their_place(read, content, message):
    with pytest.raises(dtop.InputError, match=rf"instance\.txt.*{message}"):
        read(content)


def test_unreadable_paths(tmp_path):
    for path in (tmp_path / "missing.txt", tmp_path):
        with pytest.raises(dtop.InputError, match="cannot be read"):
            dtop.read(path)


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(orienteering, "MAX_POINTS", 3)
    with pytest.raises(dtop.InputError, match="more than the limit"):
        read(ONE_VEHICLE + "\n1 1 1" * 5)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(dtop.InputError, match="over the limit"):
        read(TEAM)
