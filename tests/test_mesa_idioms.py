"""What Mesa's own tutorial does with agents works with participants."""

import mesa
import networkx as nx
import numpy as np
import pytest
from schemes import MARKET, people, stepped

import pensionabm as pa
from pensionabm import policies
from pensionabm.world import Member

CROWD = [
    Member(id=name, birth_year=1975, relative_pay=pay, group=group)
    for name, pay, group in zip("abcd", (1, 2, 3, 4), "xxyy", strict=True)
]


def after_a_year(**changes):
    model = stepped(people(*CROWD, **changes), 2000)
    return model, model.agents_by_type[model.scheme.participant]


def test_agents_are_found_by_type_selected_grouped_and_summed():
    model, members = after_a_year()
    assert sorted(members.get("id")) == [*"abcd"]
    assert [len(model.agents_by_type[kind]) for kind in (pa.Cohort, pa.Fund, pa.Buffer)] == [1] * 3
    assert members.select(lambda each: each.capital > 2500).get("id") == ["c", "d"]
    assert model.agents.select(agent_type=pa.Participant).agg("pay", sum) == 100_000
    groups = members.groupby(lambda each: each.trait("group"))
    assert groups.agg("pay", np.mean) == {"x": 15_000, "y": 35_000}
    assert members.agg("capital", sum) == pytest.approx(10_300)


def test_do_and_shuffle_do_reach_each_member():
    model, members = after_a_year()
    members.select(lambda each: each.id < "c").do("change_hours", 0.5)
    members.shuffle_do("change_pay", 2)
    model.step()
    assert members.get("pay") == [10_000, 20_000, 60_000, 80_000]


def test_a_shuffle_follows_the_seed():
    def order():
        seen = []
        after_a_year()[1].shuffle_do(lambda each: seen.append(each.id))
        return seen

    assert order() == order()


def test_colleagues_are_the_neighbours_in_the_network():
    class InALine(policies.Voluntary):
        def network(self, members, seed):
            return nx.path_graph("dabc")

    model, _ = after_a_year(participation=InALine())
    found = {name: sorted(model.participant(name).colleagues.get("id")) for name in "abcd"}
    assert found == {"a": ["b", "d"], "b": ["a", "c"], "c": ["b"], "d": ["a"]}


def test_a_data_collector_of_ones_own_gives_its_frames():
    model = pa.PensionModel(people(*CROWD))
    collector = mesa.DataCollector(
        model_reporters={"year": "year", "people": lambda model: model.cohorts[0].people},
        agenttype_reporters={pa.Participant: {"id": "id", "capital": lambda me: float(me.capital)}},
    )
    for _ in range(2):
        model.step()
        collector.collect(model)
    assert collector.get_model_vars_dataframe()["year"].tolist() == [2000, 2001]
    frame = collector.get_agenttype_vars_dataframe(pa.Participant)
    assert frame[frame["id"] == "b"]["capital"].tolist() == pytest.approx([2060, 2060 * 2.03])


def test_own_records_reach_the_models_frames_and_the_result():
    scheme = people(*CROWD, market=MARKET, life_cycle=policies.FixedMix(equity=0.5))
    own = [
        pa.Record("held", "member-year", lambda member: member.capital),
        pa.Record("heads", "year", lambda model: len(model.agents_by_type.get(pa.Participant, ()))),
    ]
    model = stepped(scheme, 2002, scenarios=3, keep=["capital", *own])
    assert model.datacollector.get_model_vars_dataframe()["heads"].tolist()[1:] == [4, 4, 4]
    assert len(model.datacollector.get_table_dataframe("held")) == 12
    result = pa.run(scheme, scenarios=3, keep=["capital", *own])
    held = result.paths("held")
    np.testing.assert_allclose(held.xs(2002, level="year").sum(), result.paths("capital").loc[2002])
    np.testing.assert_allclose(held.loc["d"], 4 * held.loc["a"])


def test_members_are_grouped_by_a_condition_on_their_capital():
    groups = after_a_year()[1].groupby(lambda each: each.capital > 1500)
    assert groups.count() == {False: 1, True: 3}
