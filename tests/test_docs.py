"""The examples in the README and the manual run as written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from dtop.cli import main

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_python_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(code, {})
    assert re.match(r"optimal 45\.0|Score 45: optimal", capsys.readouterr().out)


@pytest.mark.parametrize("page", ["README.md", "docs/cli.md"])
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    lines = re.findall(r"^dtop ((?:solve|verify|plot) .*)", (ROOT / page).read_text(), re.MULTILINE)
    assert {CliRunner().invoke(main, shlex.split(line)).exit_code for line in lines} == {0}
