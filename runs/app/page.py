"""The page: Mesa's SolaraViz with its Reset, Play and Step, around our controls and pictures."""

import base64
import gc
from functools import partial
from pathlib import Path
from typing import Any

import mesa
import solara
from mesa.visualization import SolaraViz

from pensionabm.experiment.watching import RANKS
from pensionabm.models import MODELS
from pensionabm.plots.fans import IN_EUROS
from pensionabm.plots.style import euros
from pensionabm.reporting.numbers import HOW_TO_READ

from . import controls, offer, upload_panel
from .answers import Answer
from .controls import Download, Fold
from .desk import STOPPED, Desk
from .screen import Screen
from .views import ANSWER, GROUPINGS, TABS
from .visit import Visit

_FIGURES = {
    "equity_return": "Equity return",
    "funding_ratio": "Funding ratio",
    "capital": "Personal capital",
    "buffer": "",
    "premiums": "Premiums",
    "pensions": "Pensions",
}
_FALLS = {f"{percent}%": percent / 100 for percent in (10, 20, 30, 50)}
_SPANS = ("This year", "All years so far")
_MONEY = ("Between generations", "All money, with returns")
_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
gc.freeze()  # a pass over all that is imported would now and then double the time of a step


class Remote(mesa.Model):
    """What SolaraViz steps. It passes steps on to the visitor's models. Reset makes a new one."""

    def __init__(self, desk: Desk, reset: bool = True) -> None:
        super().__init__(rng=0)
        self._desk = desk
        if reset:
            desk.do(Visit.reset)

    def step(self) -> None:
        self.running = self._desk.step()


@solara.component
def Layout(children: list[Any]) -> None:
    """Solara finds this by its name. With None, the sidebar starts closed on a narrow screen."""
    solara.AppLayout(children=children, sidebar_open=None)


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
    Work(desk)
    if screen is not None:
        with solara.Sidebar():
            Settings(desk, screen)
        Main(desk, screen)


@solara.component
def Frame(desk: Desk) -> None:
    remote = solara.use_memo(lambda: Remote(desk, reset=False), [])
    fixed = solara.use_memo(lambda: {"desk": desk}, [])
    SolaraViz(remote, components=[], model_params=fixed, name="pensionabm", play_interval=250)


@solara.component
def Work(desk: Desk) -> None:
    done = desk.done.value
    with solara.Row(gap="12px", classes=["work", "idle" if done is None else "busy"]):
        solara.Text("Working…")
        solara.v.ProgressLinear(value=100 * (done or 0), height=6, rounded=True)
        solara.Button("Stop", desk.stop, outlined=True, small=True)


@solara.component
def Settings(desk: Desk, screen: Screen) -> None:
    now = screen.experiment
    main, folded = offer.arranged(now.model)
    fields = partial(controls.Parameters, desk, now, files=screen.files)
    with solara.Column(gap="0", classes=["settings"]):
        controls.ModelChoice(desk, now.model)
        fields(main).key(now.model)
        upload_panel.Files(desk, screen)
        for topic, names in folded.items():
            Fold(topic, partial(fields, names)).key(f"{now.model} {topic}")
        rules = partial(controls.Rules, desk, screen.scheme, screen.year + 1)
        Fold("Rules", rules).key(f"{now.model} rules")
        Fold("Scenarios", partial(controls.Sample, desk, now)).key("scenarios")
        with solara.Row(gap="8px", classes=["buttons"]).key("downloads"):
            Download(desk, "Tables", "tables.zip", Visit.tables)
            Download(desk, "TOML", "experiment.toml", Visit.toml)
        solara.Text(
            "Repeat this screen with: pensionabm run experiment.toml --out results",
            classes=["help"],
        )


@solara.component
def Main(desk: Desk, screen: Screen) -> None:
    looking, problem, tabs = screen.looking, desk.problem.value, [ANSWER, *TABS]
    stepping = looking.by_year and screen.arrival is None
    classes = ["main", *["stepping"] * stepping, *["stale"] * desk.changing.value]
    with solara.Column(gap="4px", classes=classes):
        if screen.arrival is not None:
            upload_panel.Preview(desk, screen.arrival)
            return
        with solara.v.Tabs(
            v_model=tabs.index(looking.tab),
            on_v_model=lambda place: desk.look(tab=tabs[place]),
            show_arrows=True,
        ):
            for name in tabs:
                solara.v.Tab(children=[name])
        if problem.message and not problem.field:
            solara.Error(problem.message, dense=True, classes=["problem"]).key("problem")
        if looking.tab == ANSWER:
            TheAnswer(desk, screen).key("answer")
            return
        if stepping:
            Toolbar(desk, screen).key("toolbar")
        with solara.Row(gap="12px", classes=["options"]).key("options"):
            _options(desk, screen)
        with solara.Div(classes=["canvas", "scrolls"]).key("canvas"):
            if isinstance(screen.content, bytes):
                _picture(screen.content, looking.tab + f", {screen.year}" * stepping)
            else:
                _hint(desk, screen.content)
        for note in (*_changes(screen), *screen.notes):
            solara.Text(note, classes=["help"])


@solara.component
def TheAnswer(desk: Desk, screen: Screen) -> None:
    now, shown = screen.experiment, screen.content
    with solara.Column(gap="10px", classes=["reading", "answer", f"of-{now.model}"]):
        with solara.Row(classes=["headline"]):
            solara.Text(MODELS[now.model], classes=["title"])
            Download(desk, "Report", "report.html", Visit.report)
        for line in _changes(screen):
            solara.Text(line, classes=["change"])
        if not isinstance(shown, Answer):
            _hint(desk, shown)
            return
        with solara.Div(classes=["findings"]).key("findings"):
            with solara.Div(classes=["sentences"]):
                for sentence in shown.sentences:
                    solara.Text(sentence)
            with solara.Column(gap="16px"):
                for each in shown.pictures:
                    with solara.Div(classes=["scrolls"]):
                        _picture(each.png, each.title)
        solara.Text("Key figures", classes=["heading"]).key("figures")
        with solara.Div(classes=["tiles"]).key("tiles"):
            for name, label, value, meaning in shown.figures:
                with solara.Div(classes=["tile"]):
                    solara.Text(label)
                    solara.Text(value, classes=["figure", f"summary-{name}"])
                    solara.Text(meaning, classes=["help"])
        with solara.Column(gap="6px").key("notes"):
            if notes := [*shown.notes, *_on_noise(screen, shown)]:
                solara.Text("Notes", classes=["heading"])
            for note in notes:
                solara.Text(note, classes=["note"])


@solara.component
def Toolbar(desk: Desk, screen: Screen) -> None:
    fall, set_fall = solara.use_state("30%")
    ended = screen.year == screen.scheme.last_year

    def follow(name: Any) -> None:
        if name in RANKS:
            desk.do(lambda visit: visit.set_follow(name))

    with solara.Row(gap="12px", classes=["toolbar"]):
        solara.Text(str(screen.year), classes=["year"])
        solara.Button(
            f"Run to {screen.scheme.last_year}",
            lambda: desk.do(Visit.run_to_end),
            outlined=True,
            disabled=ended,
        )
        solara.Select(
            "Scenario to follow",
            list({**RANKS, screen.follow: 0}),
            screen.follow,
            follow,
            dense=True,
        )
        solara.Select("Fall in equity", list(_FALLS), fall, set_fall, dense=True)
        solara.Button(
            f"Crash in {screen.year + 1}",
            lambda: desk.do(lambda visit: visit.crash(_FALLS[fall])),
            outlined=True,
            color="error",
            disabled=ended,
        )
    with solara.Row(gap="24px", classes=["figures"]):
        for name, title in _FIGURES.items():
            if (value := screen.figures.get(name)) is not None:
                shown = euros(value) if name in (*IN_EUROS, "premiums") else f"{value:.1%}"
                with solara.Column(gap="0"):
                    solara.Text(title or screen.buffer_name, classes=["help"])
                    solara.Text(shown, classes=["figure", name])
        solara.Text(screen.rank, classes=["help", "rank"])


def _picture(png: bytes, described: str) -> None:
    source = "data:image/png;base64," + base64.b64encode(png).decode()
    solara.HTML("img", attributes={"src": source, "alt": described}, classes=["picture"])


def _hint(desk: Desk, content: object) -> None:
    if isinstance(content, str):
        solara.Info(content, classes=["hint"])
    if content == STOPPED:
        solara.Button("Work it out", lambda: desk.look(), outlined=True, classes=["resume"])


def _options(desk: Desk, screen: Screen) -> None:
    looking, members = screen.looking, screen.scheme.members

    def either(name: str, texts: tuple[str, str]) -> None:
        solara.ToggleButtonsSingle(
            texts[getattr(looking, name)],
            list(texts),
            on_value=lambda text: desk.look(**{name: text == texts[1]}),
            dense=True,
        )

    if looking.tab == "Flows":
        either("so_far", _SPANS)
        either("returns", _MONEY)
    elif looking.tab == "Compare":
        keep = "Make your policy the baseline"
        solara.Button(keep, lambda: desk.do(Visit.keep_as_baseline), outlined=True)
        Download(desk, "Baseline's TOML", "baseline.toml", lambda visit: visit.toml(baseline=True))
    elif looking.tab == "Groups" and members:
        solara.ToggleButtonsSingle(
            looking.by, list(GROUPINGS), on_value=lambda by: desk.look(by=by), dense=True
        ).key("by")
    elif looking.tab == "One life" and members:
        ids = list(members.ids[: offer.MOST_MEMBERS])
        shown = looking.member if looking.member in ids else ids[0]
        solara.Select("Member", ids, shown, lambda member: desk.look(member=member), dense=True)


def _on_noise(screen: Screen, shown: Answer) -> list[str]:
    sample = f"The page draws {screen.experiment.scenarios:,} scenarios, to answer quickly."
    noisy = any("±" in value for _, _, value, _ in shown.figures)
    return [f"{HOW_TO_READ} {sample} More of them make the bands narrower."] * noisy


def _changes(screen: Screen) -> list[str]:
    now = screen.experiment
    tables = [{"year": "From the start", **now.rules}, *now.reforms]
    return [
        *(f"With your file {name}" for name in screen.files.values()),
        *(
            f"{table['year']}: {kind} is {rule if isinstance(rule, str) else rule['rule']}"
            for table in tables
            for kind, rule in table.items()
            if kind != "year"
        ),
        *(f"{shock['year']}: equity falls {-shock['size']:.0%}" for shock in now.shocks),
    ]
