//! Runs that are taken one step at a time.

use crate::support::{KNAPSACK, knapsacks, lp};
use augmint::oracle::{EnumerationOracle, FlowOracle, Pick};
use augmint::{Error, Method, Reason, Run, Settings, Status};

#[test]
fn stepping_gives_the_same_run_as_solving_with_every_method() {
    let model = knapsacks(2, 9);
    for &method in Method::ALL {
        let run = || Run::new(&model).with_settings(Settings::new().with_method(method)).with_start(&[0.0; 9]);
        let (whole, mut steps, mut objective) = (run().solve().unwrap(), run().steps().unwrap(), 0.0);
        let mut count = 0;
        while let Some(step) = steps.next() {
            let check = model.check(step.values()).unwrap();
            assert!(check.is_feasible() && check.objective() == objective + step.gain(), "{method}");
            (objective, count) = (check.objective(), count + 1);
            let position = steps.position().map(|(form, point)| form.to_model(point).unwrap());
            assert_eq!(position.as_deref(), step.exact().map(|_| step.values()));
            assert_eq!(step.exact().is_some(), method != Method::Auto);
        }
        let report = steps.finish().unwrap();
        assert_eq!((report.status(), report.objective(), count), (Status::Optimal, Some(objective), whole.steps()));
        assert_eq!((report.values(), report.calls()), (whole.values(), whole.calls()), "{method}");
    }
}

#[test]
fn nothing_happens_between_steps_and_a_run_can_be_stopped_or_finished_there() {
    let model = lp(KNAPSACK);
    let after_one_step = || {
        let run = Run::new(&model).with_oracle(EnumerationOracle::new().with_pick(Pick::Worst));
        let mut steps = run.with_settings(Settings::new().with_method(Method::Plain)).steps().unwrap();
        assert_eq!(steps.progress().calls(), 0);
        assert_eq!(steps.next().map(|step| step.gain()), Some(2.0));
        assert_eq!((steps.progress().calls(), steps.progress().objective()), (1, Some(2.0)));
        steps
    };
    let stopped = after_one_step().stop().unwrap();
    assert_eq!(
        (stopped.status(), stopped.reason(), stopped.objective()),
        (Status::Feasible, Reason::Cancelled, Some(2.0))
    );
    assert_eq!(after_one_step().finish().unwrap().objective(), Some(16.0));
}

#[test]
fn a_run_with_no_steps_still_has_its_report_or_error() {
    let infeasible = lp("max\n x\nst\n x >= 2\nbinary\n x\nend");
    let mut steps = Run::new(&infeasible).steps().unwrap();
    assert!(steps.next().is_none() && steps.next().is_none());
    assert_eq!(steps.stop().unwrap().status(), Status::Infeasible);

    let model = lp(KNAPSACK);
    let mut steps = Run::new(&model).with_oracle(FlowOracle::new()).steps().unwrap();
    assert!(steps.next().is_none());
    assert!(matches!(steps.finish(), Err(Error::Oracle { .. })));
}
