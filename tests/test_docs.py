"""The examples in the README and the manual run as written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from dtop.cli import main

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("README.md", ["optimal 45.0"]),
        ("docs/api.md", ["Score 45: optimal"]),
        ("docs/cameras.md", ["102.1 m up, a photo every 19.9 m"]),
        ("docs/campaigns.md", ["16 optimal"]),
        ("docs/surveys.md", ["3 flights: proven"]),
        ("docs/windows.md", ["5.0 (15.0, 45.0) (20.0, 0.0)"]),
        ("docs/walkthrough.md", ["optimal 45.0 (0, 2, 1)\n45.0 1\n"]),
    ],
)
def test_python_examples(page, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for code in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(code, {})
    output = capsys.readouterr().out
    assert [text for text in printed if text not in output] == []


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in (
                "areas",
                "autopilots",
                "cli",
                "guide",
                "targets",
                "campaigns",
                "headings",
                "separation",
                "windows",
            )
        ),
    ],
)
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    lines = re.findall(r"^dtop (.*)", script.replace("\\\n", ""), re.MULTILINE)
    # Other tests have a scheduler, and the outside data.
    lines = [line for line in lines if "--scheduler" not in line and "$DTOP_DATA" not in line]
    outcomes = [CliRunner().invoke(main, shlex.split(line)) for line in lines]
    assert {outcome.exit_code for outcome in outcomes} == {0}
    if page in ("README.md", "docs/guide.md"):
        # The guide says that its example with zones warns of the way home.
        warnings = re.findall("Warning: .*", "".join(outcome.stderr for outcome in outcomes))
        assert not [w for w in warnings if not re.match("Warning: fleet-.* a straight return", w)]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / (name or page.name)
        assert linked.is_file()
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_walkthrough_names_code_that_exists():
    page = (ROOT / "docs/walkthrough.md").read_text()
    references = re.findall(r"`([\w/]+\.pyx?)(?:::(\w+))?`", page)
    assert len(references) > 30
    for path, name in references:
        source = (ROOT / "dtop" / path).read_text()
        assert not name or re.search(rf"^(def|class|cdef class) {name}\b", source, re.MULTILINE)
