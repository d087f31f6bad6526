"""Models and results in other processes, and from earlier versions."""

import multiprocessing
import pickle
from pathlib import Path

import pytest

import augmint

PACK = "max\n 9 a + 7 b + 6 c + 100\nst\n room: 5 a + 4 b + 4 c <= 8\n some: a + b + c >= 1\nbinary\n a b c\nend"


def results():
    Path("pack.lp").write_text(PACK)
    model, clash = augmint.read("pack.lp"), augmint.read("pack.lp")
    clash.set_limits("some", 3, None)
    return {
        "model": clash,
        "report": model.solve({"a": 1, "b": 0, "c": 0}, groups={1: ["a"], 2: ["b", "c"]}),
        "conflict": clash.why(),
        "relaxed": clash.relax({"room": 2}),
        "curve": model.tradeoff([1, 0, 0]),
        "lesson": augmint.lesson("stretch"),
        "milp": augmint.milp([-1], bounds=(0, 2)),
    }


@pytest.mark.parametrize("version", ["this", "format 1"])
def test_a_pickle_opens_whole(version):
    stored = pickle.dumps(results()) if version == "this" else Path(__file__).with_name("format-1.pickle").read_bytes()
    read = pickle.loads(stored)
    report = read["report"]
    assert (report.status, report.objective, dict(report.values)) == ("optimal", 113, {"a": 0, "b": 1, "c": 1})
    assert ([change.variable for change in report.changes], report.changed_groups) == (["a", "b", "c"], [1, 2])
    assert {"room", "some"} <= {member.item for member in read["conflict"].conflict.members}
    assert [(miss.item, miss.amount) for miss in read["relaxed"].relaxation.violations] == [("room", 5)]
    assert [(plan.change_count, plan.objective) for plan in read["curve"].plans] == [(0, 109), (3, 113)]
    assert (str(read["lesson"]) != "", read["lesson"].report.status, read["milp"].fun) == (True, "optimal", -2)
    assert [miss.item for miss in read["model"].check(report)] == ["some"]
    report.write("again.sol")
    assert len(read["model"].check("again.sol")) == 1


def test_a_pool_solves_models():
    Path("pack.lp").write_text(PACK)
    models = [augmint.read("pack.lp") for _ in range(3)]
    for model, room in zip(models, [3, 5, 9], strict=True):
        model.set_limits("room", None, room)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert [report.objective for report in pool.map(augmint.Model.solve, models)] == [None, 109, 116]
