"""The manual's code runs, and its links lead somewhere."""

import re

import pytest
from schemes import ROOT

from pensionabm import life, policies, world
from pensionabm.records import RECORDS

PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```python" in text])
def test_python_blocks_run_and_print(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL)
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": __name__})
    printed = capsys.readouterr().out
    assert re.search(r"\d", printed)
    assert "Empty" not in printed


def test_links_lead_to_files():
    for page, text in PAGES.items():
        for target in re.findall(r"]\((?!http)([^)#]+)", text):
            assert ((ROOT / page).parent / target).exists(), f"{page} links to {target}"


def test_every_rule_and_record_is_documented():
    rules = [name for name in policies.__all__ if hasattr(getattr(policies, name), "declarations")]
    manual = "".join(PAGES.values())
    assert [
        name
        for name in [
            *rules,
            *RECORDS,
            *life.__all__,
            *world.Member.model_fields,
            *world.Lives.model_fields,
        ]
        if f"`{name}`" not in manual
    ] == []
