//! The program under signals, on a model that it cannot finish.

use crate::program::Folder;
use crate::support::knapsacks;
use crate::writers;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

/// A run that improves `best.sol` in place, once it has begun to search.
fn running(folder: &Folder, flags: &str) -> Child {
    folder.write("hard.lp", &writers::lp(&knapsacks(30, 250), &mut fastrand::Rng::with_seed(0)));
    folder.write("best.sol", "=obj= 0\n");
    let mut command = folder.command(&format!("solve hard.lp --start best.sol --output best.sol --trace - {flags}"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut trace = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(trace.any(|line| line.unwrap().contains(r#""event":"call""#)));
    std::thread::spawn(move || trace.count());
    child
}

fn saved_objective(folder: &Folder) -> f64 {
    let check = folder.run("check hard.lp best.sol");
    check
        .stdout
        .trim()
        .strip_prefix("feasible, objective ")
        .unwrap_or_else(|| panic!("{}", check.stderr))
        .parse()
        .unwrap()
}

#[test]
fn a_signal_ends_the_run_with_its_summary_and_its_best_solution() {
    for backend in if cfg!(feature = "cbc") { &["highs", "cbc"][..] } else { &["highs"] } {
        for (signal, method) in [("INT", "auto"), ("TERM", "auto"), ("INT", "scaling")] {
            let folder = Folder::new();
            let mut child = running(&folder, &format!("--backend {backend} --method {method}"));
            assert!(
                Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success()
            );
            let mut summary = String::new();
            child.stderr.take().unwrap().read_to_string(&mut summary).unwrap();
            let expected = format!("status     feasible (cancelled)\nobjective  {}\n", saved_objective(&folder));
            assert!(child.wait().unwrap().success() && summary.contains(&expected), "{signal} on {backend}: {summary}");
        }
    }
}

/// Each look at the file on the way must find a whole, feasible solution too.
#[test]
fn a_killed_run_leaves_a_better_solution_to_resume_from() {
    let folder = Folder::new();
    let mut child = running(&folder, "--quiet");
    while saved_objective(&folder) == 0.0 {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let expected = format!("start      {}\n", saved_objective(&folder));
    assert!(folder.run("solve hard.lp --start best.sol --time-limit 0").stdout.contains(&expected));
}
