"""The page: Mesa's SolaraViz with its Reset, Play and Step, around our controls and pictures."""

import base64
from pathlib import Path
from typing import Any

import mesa
import solara
from mesa.visualization import SolaraViz

from pensionabm.experiment.watching import RANKS
from pensionabm.plots.fans import IN_EUROS
from pensionabm.plots.style import euros

from . import controls
from .desk import Desk, Screen
from .views import GROUPINGS, TABS
from .visit import Visit

_FIGURES = {
    "equity_return": "Equity return",
    "funding_ratio": "Funding ratio",
    "capital": "Personal capital",
    "buffer": "Buffer",
    "premiums": "Premiums",
    "pensions": "Pensions",
}
_FALLS = {f"{percent}%": percent / 100 for percent in (10, 20, 30, 50)}
_SPANS = ("This year", "All years so far")
_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


class Remote(mesa.Model):
    """What SolaraViz steps. It passes steps on to the visitor's models. Reset makes a new one."""

    def __init__(self, desk: Desk, reset: bool = True) -> None:
        super().__init__(rng=0)
        self._desk = desk
        if reset:
            desk.do(Visit.reset)

    def step(self) -> None:
        self._desk.do(Visit.step, quiet=True).result()
        self.running = self._desk.ask(lambda visit: visit.watch.running)


@solara.component
def Page() -> None:
    desk = solara.use_memo(Desk, [])
    solara.use_effect(lambda: desk.close, [])
    screen = desk.screen.value
    solara.Style(_STYLE)
    solara.Title("pensionabm")
    with solara.Div():
        # Mesa keeps Step off once a run has ended, unless its frame is taken down and put back.
        if not desk.restarting.value:
            Frame(desk)
    solara.ProgressLinear(desk.busy.value, classes=["busy"])
    if screen is None:
        return
    with solara.Sidebar():
        Settings(desk, screen)
    with solara.Column(gap="4px", classes=["main"]):
        Toolbar(desk, screen)
        if desk.problem.value:
            solara.Error(desk.problem.value, dense=True, classes=["problem"])
        Picture(desk, screen)


@solara.component
def Frame(desk: Desk) -> None:
    remote = solara.use_memo(lambda: Remote(desk, reset=False), [])
    fixed = solara.use_memo(lambda: {"desk": desk}, [])
    SolaraViz(remote, components=[], model_params=fixed, name="pensionabm", play_interval=250)


@solara.component
def Settings(desk: Desk, screen: Screen) -> None:
    now, refused = screen.experiment, screen.refusals
    with solara.Column(gap="0", classes=["settings"]):
        controls.ModelChoice(desk, now.model)
        with solara.Details("Parameters"):
            controls.Parameters(desk, now.model, dict(now.parameters), refused)
        with solara.Details("Rules"):
            controls.Rules(desk, screen.scheme, screen.year + 1).key(now.model)
        with solara.Details("Scenarios"):
            controls.Sample(desk, now.scenarios or 1, now.seed, refused)
        for line in _changes(screen):
            solara.Text(line, classes=["change"])
        with solara.Row(gap="8px", classes=["buttons"]):
            _download(desk, "Tables", "tables.zip", Visit.tables)
            _download(desk, "TOML", "experiment.toml", Visit.toml)
        solara.Text(
            "Repeat this screen with: pensionabm run experiment.toml --out results",
            classes=["help"],
        )


@solara.component
def Toolbar(desk: Desk, screen: Screen) -> None:
    fall, set_fall = solara.use_state("30%")
    ended = screen.year == screen.scheme.last_year

    def follow(name: Any) -> None:
        desk.do(lambda visit: visit.set_follow(name))

    with solara.Row(gap="12px", classes=["toolbar"]):
        solara.Text(str(screen.year), classes=["year"])
        solara.Button(
            f"Run to {screen.scheme.last_year}",
            lambda: desk.do(Visit.run_to_end),
            outlined=True,
            disabled=ended,
        )
        solara.Select("Scenario to follow", list(RANKS), screen.follow, follow, dense=True)
        solara.Select("Fall in equity", list(_FALLS), fall, set_fall, dense=True)
        solara.Button(
            f"Crash in {screen.year + 1}",
            lambda: desk.do(lambda visit: visit.crash(_FALLS[fall])),
            outlined=True,
            color="error",
            disabled=ended,
        )
    with solara.Row(gap="28px", classes=["figures"]):
        for name, title in _FIGURES.items():
            if (value := screen.figures.get(name)) is not None:
                shown = euros(value) if name in (*IN_EUROS, "premiums") else f"{value:.1%}"
                with solara.Column(gap="0"):
                    solara.Text(title, classes=["help"])
                    solara.Text(shown, classes=["figure", name])


@solara.component
def Picture(desk: Desk, screen: Screen) -> None:
    looking, tabs = screen.looking, list(TABS)
    with solara.v.Tabs(
        v_model=tabs.index(looking.tab), on_v_model=lambda place: desk.look(tab=tabs[place])
    ):
        for name in tabs:
            solara.v.Tab(children=[name])
    with solara.Row(gap="12px", classes=["options"]):
        _options(desk, screen)
    if isinstance(screen.picture, str):
        solara.Info(screen.picture, classes=["hint"])
    else:
        source = "data:image/png;base64," + base64.b64encode(screen.picture).decode()
        described = {"src": source, "alt": f"{looking.tab}, {screen.year}"}
        solara.HTML("img", attributes=described, classes=["picture"])


def _options(desk: Desk, screen: Screen) -> None:
    looking, members = screen.looking, screen.scheme.members
    if looking.tab == "Flows":
        solara.ToggleButtonsSingle(
            _SPANS[looking.so_far],
            list(_SPANS),
            on_value=lambda span: desk.look(so_far=span == _SPANS[1]),
            dense=True,
        )
    elif looking.tab == "Compare":
        keep = "Make your policy the baseline"
        solara.Button(keep, lambda: desk.do(Visit.keep_as_baseline), outlined=True)
        _download(desk, "Baseline's TOML", "baseline.toml", lambda visit: visit.toml(baseline=True))
    elif looking.tab == "Groups" and members:
        solara.ToggleButtonsSingle(
            looking.by, list(GROUPINGS), on_value=lambda by: desk.look(by=by), dense=True
        )
    elif looking.tab == "One life" and members:
        ids = list(members.ids)
        shown = looking.member if looking.member in ids else ids[0]
        solara.Select("Member", ids, shown, lambda member: desk.look(member=member), dense=True)


def _download(desk: Desk, label: str, file: str, content: Any) -> None:
    with solara.FileDownload(lambda: desk.ask(content), file):
        solara.Button(label, icon_name="mdi-download", outlined=True)


def _changes(screen: Screen) -> list[str]:
    now = screen.experiment
    tables = [{"year": "From the start", **now.rules}, *now.reforms]
    return [
        *(
            f"{table['year']}: {kind} is {rule if isinstance(rule, str) else rule['rule']}"
            for table in tables
            for kind, rule in table.items()
            if kind != "year"
        ),
        *(f"{shock['year']}: equity falls {-shock['size']:.0%}" for shock in now.shocks),
    ]
