"""The manual's code and commands run, and its links lead somewhere."""

import os
import re
import shlex
import sys
from urllib.request import ProxyHandler, build_opener

import pytest
from browser import serving
from schemes import ROOT

from pensionabm import life, policies, world
from pensionabm.recording.records import RECORDS

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
FIRST_PAGES = ("README.md", "docs/tutorial.md")
BLOCK = re.compile(r"(?:Save this as `(\S+)`:\s+)?```(\w+)\n(.*?)```", re.DOTALL)


def run_command(line, command):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python3":  # it sets up the environment that this test runs in
        assert f"\npython3 {' '.join(arguments)}" in (ROOT / ".ci/run").read_text()
    elif arguments == ["serve"]:
        with (
            serving(os.environ, {}) as address,
            build_opener(ProxyHandler({})).open(address) as page,
        ):
            assert b"pensionabm" in page.read()
    else:
        if "variant=typical" in arguments and "--scenarios" not in arguments:
            arguments += ["--scenarios", "40"]  # the full size only takes longer
        status, printed, errors = command(" ".join(arguments))
        assert (program, status) == ("pensionabm", 0), errors
        assert re.search(r"\d", printed)


@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if "```python" in text or page in FIRST_PAGES]
)
def test_the_blocks_run_in_order_and_print(page, command, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "my_rules", raising=False)
    names = {"__name__": __name__}
    for file, language, text in BLOCK.findall(PAGES[page]):
        if file:
            (tmp_path / file).write_text(text)
        elif language == "python":
            exec(compile(text, page, "exec"), names)
            printed = capsys.readouterr().out
            assert re.search(r"\d", printed)
            assert "Empty" not in printed
        elif page in FIRST_PAGES and language != "text":
            for line in text.splitlines():
                run_command(line, command)
    sys.modules.pop("my_rules", None)


def anchors(text):
    titles = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_lead_to_files_and_headings():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (ROOT / page).parent / file if file else ROOT / page
            assert target.exists(), f"{page} links to {file}"
            assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), anchor


def test_every_rule_and_record_is_explained_outside_the_reference():
    rules = [name for name in policies.__all__ if hasattr(getattr(policies, name), "declarations")]
    manual = "".join(text for page, text in PAGES.items() if page != "docs/reference.md")
    traits = [*world.Member.model_fields, *world.Lives.model_fields]
    names = [*rules, *RECORDS, *life.__all__, *traits]
    assert [name for name in names if f"`{name}`" not in manual] == []
