import html
import itertools
from pathlib import Path

import pytest

import augmint

GAINS, WEIGHTS = [9, 7, 6, 4, 3], [5, 4, 4, 2, 1]
KNAPSACK = "max\n 9 a + 7 b + 6 c + 4 d + 3 e + 100\nst\n room: 5 a + 4 b + 4 c + 2 d + e <= 9\nbinary\n a b c d e\nend"


def model_of(text):
    Path("model.lp").write_text(text)
    return augmint.read("model.lp")


def best_within(changes, start=(0, 0, 1, 0, 0)):
    def dot(first, second):
        return sum(a * b for a, b in zip(first, second, strict=True))

    near = (x for x in itertools.product([0, 1], repeat=5) if sum(map(int.__ne__, x, start)) <= changes)
    return 100 + max(dot(x, GAINS) for x in near if dot(x, WEIGHTS) <= 9)


def test_each_plan_of_a_tradeoff_is_the_best_by_brute_force():
    model = model_of(KNAPSACK)
    tradeoff = model.tradeoff({"c": 1})
    assert [plan.objective for plan in tradeoff.plans] == sorted({best_within(changes) for changes in range(6)})
    for plan in tradeoff.plans:
        assert (plan.status, plan.objective) == ("optimal", best_within(plan.change_count))
        assert model.solve({"c": 1}, max_changes=plan.change_count).objective == plan.objective
    assert html.escape(tradeoff.html) in tradeoff._repr_html_()
    assert "share of the gain" in repr(tradeoff)


def test_a_start_may_be_a_report_a_file_a_mapping_or_an_array():
    model = model_of(KNAPSACK)
    first = model.solve({"c": 1, "d": 1}, max_changes=0)
    first.write("plan.sol")
    for start in (first, first.values, "plan.sol", Path("plan.sol"), [0, None, 1, 1, 0], first.x):
        assert model.solve(start, time_limit=0).objective == 110


def test_groups_weights_and_kept_variables_say_what_may_change():
    model, groups = model_of(KNAPSACK), {("left", 1): ["a", "b"], ("right", 2): ["c", "d", "e"]}
    report = model.solve({"c": 1}, groups=groups, weights={("left", 1): 2}, max_changes=1, keep=["e"])
    assert (report.changed_groups, [(it.variable, it.old, it.new) for it in report.changes]) == (
        [("right", 2)],
        [("d", 0, 1)],
    )


def test_an_edit_holds_for_later_runs_and_a_limit_that_is_too_tight_says_what_it_takes():
    model = model_of(KNAPSACK)
    plan = model.solve()
    model.set_limits("room", upper=0)
    assert [(miss.kind, miss.item) for miss in model.check(plan)] == [("row", "room")]
    assert model.why(plan, max_changes=1).changes_needed == (sum(plan.x), sum(plan.x))
    model.set_bounds("a", -1, 0)
    model.set_cost("a", 1)
    assert model.solve().objective == 109


def test_a_ray_and_a_logical_constraint_are_named():
    assert dict(model_of("max\n x\nst\n x - y <= 1\nend").why().ray) == {"x": 1, "y": 1}
    model = model_of("min\n x\nst\n first: x >= 1\n second: y >= 1\nsos\n either: S1:: x:1 y:2\nend")
    assert [member.item for member in model.why().conflict.members] == ["first", "second", "either"]
    assert [(miss.kind, miss.item) for miss in model.check([1, 1])] == [("logical", "either")]


def test_a_lesson_and_a_model_tell_their_story():
    lesson, told = augmint.lesson("stretch"), model_of(KNAPSACK).explain({"c": 1})
    assert (lesson.report.status, told.report.objective) == ("optimal", best_within(5))
    assert "s_room" in str(told)
    assert lesson.html.startswith("<!DOCTYPE html>")
    assert html.escape(lesson.html) in lesson._repr_html_()


@pytest.mark.parametrize(
    ("ask", "kind", "cause"),
    [
        (lambda _: augmint.read("missing.mps"), FileNotFoundError, "missing.mps"),
        (lambda _: augmint.read([1]), TypeError, "not a list"),
        (lambda _: augmint.lesson("none"), ValueError, "there are slack"),
        (lambda _: model_of("min\n x + [ x ^ 2 ] / 2\nst\nend"), ValueError, "(?i)quadratic"),
        (lambda model: model.solve({"z": 1}), ValueError, "no variable z"),
        (lambda model: model.solve({"a": "one"}), ValueError, "real numbers"),
        (lambda model: model.solve(timelimit=1), TypeError, "timelimit"),
        (lambda model: model.solve(callback=1), TypeError, "callable"),
        (lambda model: model.solve(max_changes=1), ValueError, "there is none"),
        (lambda model: model.solve({"a": 1}, max_changes=-1), ValueError, "max_changes is -1"),
        (lambda model: model.solve({"a": 1}, keep="ab"), TypeError, "one name"),
        (lambda model: model.solve({"a": 1}, weights={"left": 2}), ValueError, "not a group"),
        (lambda model: model.relax({"room": 0}), ValueError, "price"),
        (lambda model: model.relax(["space"]), ValueError, "no constraint space"),
        (lambda model: model.solve().load(), ValueError, "PuLP or Pyomo"),
    ],
)
def test_bad_input_names_its_cause(ask, kind, cause):
    with pytest.raises(kind, match=cause):
        ask(model_of(KNAPSACK))


def test_a_plan_may_outlive_a_variable():
    assert model_of(KNAPSACK).solve({"c": 1, "gone": 1}, ignore_unknown=True).start_objective == 106
