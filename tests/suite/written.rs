//! Files that other programs wrote from one model of ours; `tests/data/written/README.md` says how.

use augmint::io::{ReadErrorKind, read_model, read_solution};
use augmint::{Run, Settings, Status};
use std::path::{Path, PathBuf};
use std::time::Duration;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/written").join(name)
}

/// HiGHS, SCIP and Gurobi all found 172.5, of which 100 is the constant.
#[test]
fn models_give_the_optimum_that_their_writers_found() {
    for (names, optimum) in [
        (
            "source.lp pyomo.lp pyomo.mps highs.lp highs.mps scip.lp scip.mps gurobi.lp gurobi.mps cplex.lp glpk.lp jump.lp",
            172.5,
        ),
        ("pulp.lp pulp.mps pulp-objsense.mps", 72.5),
        ("cplex.mps cbc.mps.gz", -172.5),
        ("glpk.mps glpk-fixed.mps cbc.lp", -72.5),
    ] {
        for name in names.split(' ') {
            let report = Run::new(&read_model(path(name)).unwrap()).solve().unwrap();
            assert_eq!(report.status(), Status::Optimal, "{name}");
            crate::support::assert_close(report.objective(), optimum, name);
        }
    }
    for name in ["gurobi-multi.lp", "gurobi-multi.mps"] {
        let error = read_model(path(name)).unwrap_err();
        assert!(
            error.kind() == ReadErrorKind::Unsupported && error.to_string().contains("multiple objectives"),
            "{error}"
        );
    }
}

#[test]
fn solutions_are_feasible_starts_as_they_are() {
    for name in
        ["highs.sol", "highs-sparse.sol", "highs-pretty.sol", "scip.sol", "cbc.sol", "cbc-all.sol", "gurobi.sol"]
    {
        let model = read_model(path(if name == "gurobi.sol" { "gurobi.mps" } else { "source.lp" })).unwrap();
        let run = Run::new(&model).with_partial_start(read_solution(&model, path(name)).unwrap());
        let report = run.with_settings(Settings::new().with_time_limit(Duration::ZERO)).solve().unwrap();
        assert_eq!(report.start_objective(), Some(172.5), "{name}");
    }
}

/// It has the integers only.
#[test]
fn gurobis_mip_start_is_completed() {
    let model = read_model(path("source.lp")).unwrap();
    let run = Run::new(&model).with_partial_start(read_solution(&model, path("gurobi.mst")).unwrap());
    crate::support::assert_close(
        run.with_settings(Settings::new().with_call_limit(0)).solve().unwrap().objective(),
        172.5,
        (),
    );
}
