"""The sessions that the manual and the docstrings show give the output that they show."""

import doctest
import re
from pathlib import Path

import pytest

import hyperpctl


def test_the_manual_shows_what_the_package_does(checkout: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(checkout)
    page = Path("docs/guide/python.md").read_text(encoding="utf-8")
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", page, flags=re.DOTALL))

    test = doctest.DocTestParser().get_doctest(sessions, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted > 10
    assert outcome.failed == 0


def test_the_docstring_shows_what_the_package_does() -> None:
    assert doctest.testmod(hyperpctl) == (0, 4)
