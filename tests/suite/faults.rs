//! Backends that lie, fail, panic or hang. The user still gets a checked point and an honest status.

use crate::support::{KNAPSACK, lp};
use augmint::{Backend, Error, Method, Model, Reason, Run, Settings, Status};
use good_lp::constraint::ConstraintReference;
use good_lp::solvers::microlp::{MicroLpProblem, MicroLpSolution};
use good_lp::{Constraint, ResolutionError, Solution, SolutionStatus, SolverModel, Variable};
use std::sync::{Arc, RwLock};
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// It calls this value optimal for every variable.
    Constant(f64),
    /// It adds this to each value of a true optimum.
    Offset(f64),
    IgnoresRows,
    SaysInfeasible,
    SaysUnbounded,
    Fails,
    Panics,
}

const FAULTS: [Fault; 10] = [
    Fault::Constant(f64::NAN),
    Fault::Constant(1e30),
    Fault::Constant(0.5),
    Fault::Offset(1.0),
    Fault::Offset(-0.3),
    Fault::IgnoresRows,
    Fault::SaysInfeasible,
    Fault::SaysUnbounded,
    Fault::Fails,
    Fault::Panics,
];

struct Faulty(MicroLpProblem, Fault);

struct Wrong(Option<MicroLpSolution>, f64);

impl Solution for Wrong {
    fn status(&self) -> SolutionStatus {
        SolutionStatus::Optimal
    }

    fn value(&self, variable: Variable) -> f64 {
        self.0.as_ref().map_or(0.0, |solution| solution.value(variable)) + self.1
    }
}

impl SolverModel for Faulty {
    type Solution = Wrong;
    type Error = ResolutionError;

    fn solve(self) -> Result<Wrong, ResolutionError> {
        match self.1 {
            Fault::Constant(value) => Ok(Wrong(None, value)),
            Fault::Offset(offset) => Ok(Wrong(Some(self.0.solve()?), offset)),
            Fault::IgnoresRows => Ok(Wrong(Some(self.0.solve()?), 0.0)),
            Fault::SaysInfeasible => Err(ResolutionError::Infeasible),
            Fault::SaysUnbounded => Err(ResolutionError::Unbounded),
            Fault::Fails => Err(ResolutionError::Other("no licence")),
            // Unlike `panic!`, this prints nothing.
            Fault::Panics => std::panic::resume_unwind(Box::new("broken")),
        }
    }

    fn add_constraint(&mut self, constraint: Constraint) -> ConstraintReference {
        self.0.add_constraint(if let Fault::IgnoresRows = self.1 {
            good_lp::Expression::default().leq(1)
        } else {
            constraint
        })
    }

    fn name() -> &'static str {
        "faulty"
    }
}

fn faulty(fault: Fault) -> Backend {
    Backend::good_lp(move |problem| Faulty(good_lp::microlp(problem), fault))
}

/// Models, each with a poor start, its objective and the optimum.
fn cases() -> [(Model, Vec<f64>, f64, f64); 2] {
    let mixed = lp(
        "max\n 3 x + 2 y - z\nst\n 2 x + y - z <= 7.5\n x + 3 y <= 12\n z <= 1.25\nbounds\n z >= -9\ngeneral\n x y\nend",
    );
    [(lp(KNAPSACK), vec![0.0, 1.0, 0.0, 0.0, 0.0], 3.0, 16.0), (mixed, vec![1.0, 0.0, 0.0], 3.0, 12.5)]
}

#[test]
fn no_fault_loses_the_start_or_ends_in_a_false_claim() {
    for (model, start, start_objective, optimum) in cases() {
        for (fault, &method) in
            FAULTS.into_iter().flat_map(|fault| Method::ALL.iter().map(move |method| (fault, method)))
        {
            let settings = Settings::new().with_method(method).with_backend(faulty(fault)).with_call_limit(40);
            let report = match Run::new(&model).with_settings(settings).with_start(&start).solve() {
                Err(Error::NotApplicable { .. }) if model.integer_count() < model.variable_count() => continue,
                result => result.unwrap(),
            };
            let (context, objective) = (format!("{fault:?}, {method}:\n{report}"), report.objective().unwrap());
            assert!(
                model.check(report.values().unwrap()).unwrap().is_feasible() && objective >= start_objective,
                "{context}"
            );
            assert!(report.bound().is_none_or(|bound| bound >= optimum - 1e-6), "{context}");
            assert!(
                report.status() == Status::Feasible || (report.status(), objective) == (Status::Optimal, optimum),
                "{context}"
            );
        }
    }
}

/// With no integers, nothing but the backend looks for a first point.
#[test]
fn with_no_start_a_faulty_backend_gives_an_error_or_no_verdict() {
    let model = lp("min\n x\nst\n x + y = 3.5\n x - y >= 0.25\nend");
    assert_eq!(Run::new(&model).solve().unwrap().status(), Status::Optimal);
    for fault in FAULTS {
        match Run::new(&model).with_settings(Settings::new().with_backend(faulty(fault))).solve() {
            Ok(report) => {
                assert_eq!((report.status(), report.reason()), (Status::Unknown, Reason::Inconclusive), "{fault:?}")
            }
            Err(error) => assert!(
                matches!(&error, Error::Backend(_)) && error.to_string().starts_with("faulty failed"),
                "{error}"
            ),
        }
    }
}

/// The backend hangs until every run has returned, so a run that waited for it would never end.
/// The models reach it while looking for a ray, for bounds, for a first point, for a repair and for directions.
#[test]
fn every_method_keeps_its_time_limit_while_the_backend_hangs() {
    let gate = Arc::new(RwLock::new(()));
    let (closed, passage) = (gate.write().unwrap(), gate.clone());
    let hanging = Backend::good_lp(move |problem| {
        drop(passage.read());
        Faulty(good_lp::microlp(problem), Fault::Fails)
    });
    let open = lp("max\n x + y\nst\n 2 x - y <= 9\n -x + 2 y <= 8\ngeneral\n x y\nend");
    let narrow = lp("min\n x\nst\n 100003 x - 99991 y = 1\nbounds\n x <= 1e6\n y <= 1e6\ngeneral\n x y\nend");
    let cases = [
        (lp(KNAPSACK), vec![(0, 1.0)], Some(5.0)),
        (open, vec![(0, 1.0)], Some(1.0)),
        (narrow.clone(), vec![], None),
        (narrow, vec![(0, 3.0)], None),
    ];
    std::thread::scope(|scope| {
        for ((model, start, least), &method) in
            cases.iter().flat_map(|case| Method::ALL.iter().map(move |method| (case, method)))
        {
            let settings = Settings::new()
                .with_method(method)
                .with_backend(hanging.clone())
                .with_time_limit(Duration::from_millis(300));
            scope.spawn(move || {
                match Run::new(model).with_settings(settings).with_partial_start(start.clone()).solve() {
                    Ok(report) => assert!(
                        report.reason() == Reason::TimeLimit && report.objective() >= *least,
                        "{method}: {report}"
                    ),
                    Err(error) => assert!(
                        method == Method::BitScaling && matches!(error, Error::NotApplicable { .. })
                            || method == Method::MeanSupport && error.to_string().contains("lacks a finite bound"),
                        "{error}"
                    ),
                }
            });
        }
    });
    drop(closed);
}
