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

fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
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
            send(signal, &child);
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

/// Ctrl-C comes as soon as the process has a handler for it. That can only be CBC's own, which it
/// has while it solves the relaxation of this set cover.
#[test]
#[cfg(all(feature = "cbc", target_os = "linux"))]
fn ctrl_c_is_not_lost_to_cbcs_handler() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(0));
    let sum = |columns: &mut dyn Iterator<Item = usize>| columns.map(|j| format!(" + x{j}")).collect::<String>();
    let rows: String = (0..2500).map(|_| sum(&mut (0..12).map(|_| random.usize(..2500))) + " >= 1\n").collect();
    folder.write("cover.lp", &format!("min\n{}\nst\n{rows}end", sum(&mut (0..2500))));
    let child = folder.command("solve cover.lp --backend cbc --json --quiet").stdout(Stdio::piped()).spawn().unwrap();
    let has_handler = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        assert!(!status.contains("zombie"));
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & 0b10 != 0
    };
    while !has_handler() {
        std::thread::yield_now();
    }
    send("INT", &child);
    let report = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(report.contains(r#""reason":"cancelled""#), "{report}");
}
