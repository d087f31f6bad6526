//! The questions that take several runs keep the limits of one.

use crate::support::knapsacks;
use augmint::{
    CancelToken, Error, Goal, Logical, Member, Method, Model, Reason, Report, Row, Run, Settings, Source, Status,
    Variable,
};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::mpsc::channel;
use std::time::Duration;

const ITEMS: usize = 250;

/// A model that takes minutes to prove, and the same with a demand that its capacities do not allow.
fn models() -> [Model; 2] {
    let mut overloaded = knapsacks(30, ITEMS);
    overloaded.add_row(Row::new("demand", (0..ITEMS).map(|j| (j, 1.0))).at_least(ITEMS as f64 / 3.0)).unwrap();
    [knapsacks(30, ITEMS), overloaded]
}

fn answers(settings: &Settings) -> [(&'static str, Report); 8] {
    answers_of(|model| Run::new(model).with_settings(settings.clone()))
}

fn answers_of(begin: impl Fn(&Model) -> Run<'_>) -> [(&'static str, Report); 8] {
    let [model, overloaded] = models();
    let run = |model| begin(model).with_start(&[0.0; ITEMS]);
    // Its flows have no bounds, so it takes several runs.
    let mut open = model.clone();
    let flows = ["in", "out"].map(|name| (open.add_variable(Variable::continuous(name)).unwrap(), 1.0));
    open.add_row(Row::new("balance", [flows[0], (flows[1].0, -1.0)]).equal_to(0.0)).unwrap();
    open.add_logical(Logical::indicator(0, false, Row::new("closed", flows).at_most(0.0))).unwrap();
    let mut with_goal = model.clone();
    with_goal.add_goal(Goal::fewest_changes("changes").with_priority(-1)).unwrap();
    let no_neighbours = |x: &[f64]| {
        let both_on = (1..ITEMS).filter(|&j| x[j - 1] + x[j] > 1.5);
        Ok(both_on.map(|j| Row::new("", [(j - 1, 1.0), (j, 1.0)]).at_most(1.0)).collect())
    };
    [
        ("solve", run(&model).with_max_changes(60).solve().unwrap()),
        ("open bounds", begin(&open).with_start(&[0.0; ITEMS + 2]).solve().unwrap()),
        ("relax", run(&overloaded).relax((0..30).map(|i| (Member::Row(i), 1.0))).unwrap()),
        ("relax all", begin(&overloaded).relax([]).unwrap()),
        ("goals", run(&with_goal).solve().unwrap()),
        ("alternatives", run(&model).alternatives(3, 0.01).unwrap().report().clone()),
        ("lazy", run(&model).with_lazy_constraints(no_neighbours).solve().unwrap()),
        ("tradeoff", run(&model).tradeoff().unwrap().report().clone()),
    ]
}

#[test]
fn no_question_makes_more_calls_than_its_limit() {
    for limit in [0, 1, 25] {
        for (question, report) in answers(&Settings::new().with_call_limit(limit)) {
            assert_eq!((report.status(), report.reason()), (Status::Feasible, Reason::CallLimit), "{question}");
            assert!(report.calls() <= limit, "{question}: {} calls for {limit}", report.calls());
        }
    }
}

#[test]
fn each_question_ends_at_a_limit_on_time_or_work_a_stall_and_a_cancel() {
    let token = CancelToken::new();
    token.cancel();
    for (settings, reason) in [
        (Settings::new().with_time_limit(Duration::from_millis(100)), Reason::TimeLimit),
        (Settings::new().with_work_limit(0.05), Reason::WorkLimit),
        (Settings::new().with_stall_limit(Duration::from_millis(20)), Reason::StallLimit),
        (Settings::new().with_cancel_token(token), Reason::Cancelled),
    ] {
        for (question, report) in answers(&settings) {
            assert_eq!(report.reason(), reason, "{question}");
        }
    }
}

#[test]
fn an_observer_that_says_stop_once_ends_all_runs_of_a_question() {
    for after in [0, 3] {
        let (sender, stops) = channel();
        let answers = answers_of(|model| {
            let (sender, mut heard) = (sender.clone(), 0);
            Run::new(model).with_settings(Settings::new().with_call_limit(500)).with_observer(move |_, progress| {
                heard += 1;
                if heard == after + 1 {
                    sender.send(progress.calls()).map_or(Continue(()), Break)
                } else {
                    Continue(())
                }
            })
        });
        for (question, report) in answers {
            assert_eq!((report.reason(), Ok(report.calls())), (Reason::Observer, stops.try_recv()), "{question}");
        }
    }
}

#[test]
fn a_tradeoff_with_no_tree_and_no_limit_ends_with_the_plans_that_it_has() {
    let model = knapsacks(2, 12);
    let run = Run::new(&model).with_start(&[0.0; 12]).with_settings(Settings::new().without(Source::Tree));
    let tradeoff = run.tradeoff().unwrap();
    assert_eq!((tradeoff.report().status(), tradeoff.report().reason()), (Status::Feasible, Reason::Inconclusive));
    assert!(tradeoff.plans().len() > 1 && tradeoff.report().cause().unwrap().contains("without the tree"));
}

/// No plan is within one change, and the fewest changes take minutes to prove.
#[test]
fn the_search_for_the_changes_that_it_takes_keeps_every_limit() {
    let (model, token) = (knapsacks(30, ITEMS), CancelToken::new());
    let why = |settings: Settings| {
        Run::new(&model).with_start(&[1.0; ITEMS]).with_max_changes(1).with_settings(settings).why().unwrap()
    };
    let limited = why(Settings::new().with_call_limit(5));
    assert!(limited.calls() <= 5, "{limited}");
    for report in [limited, why(Settings::new().with_time_limit(Duration::from_secs(3)))] {
        assert!(report.status() == Status::Infeasible && report.changes_needed().is_some(), "{report}");
    }
    token.cancel();
    assert_eq!(why(Settings::new().with_cancel_token(token)).reason(), Reason::Cancelled);
}

#[test]
fn a_stall_limit_is_enough_for_a_search_with_no_tree() {
    let model = knapsacks(30, ITEMS);
    let settings = Settings::new().without(Source::Tree).with_stall_limit(Duration::from_millis(200));
    assert_eq!(Run::new(&model).with_settings(settings).solve().unwrap().reason(), Reason::StallLimit);
}

#[test]
fn a_work_limit_gives_the_same_answers_on_a_busy_machine_and_under_a_far_time_limit() {
    let settings = Settings::new().with_work_limit(0.15);
    let results = |settings: &Settings| {
        answers(settings)
            .map(|(question, report)| (question, report.values().map(Vec::from), report.bound(), report.calls()))
    };
    let calm = results(&settings);
    let timed = settings.clone().with_time_limit(Duration::from_secs(600));
    std::thread::scope(|scope| {
        let busy = [&settings, &timed, &timed].map(|settings| scope.spawn(|| results(settings)));
        busy.into_iter().for_each(|run| assert!(run.join().unwrap() == calm));
    });
    let model = knapsacks(2, 12);
    for bad in [Settings::new().with_work_limit(-1.0), settings.with_method(Method::Scaling)] {
        assert!(matches!(Run::new(&model).with_settings(bad).solve(), Err(Error::Setting(_))));
    }
}
