//! The program, as scripts use it.

use crate::support::KNAPSACK;
use serde_json::{Value, json};
use std::fs;
use std::io::{Seek, Write};
use std::process::Command;
use tempfile::TempDir;

/// A scratch folder that holds `pack.lp` and a start, `start.sol`, worth 5.
pub struct Folder(TempDir);

pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("pack.lp", KNAPSACK);
        folder.write("start.sol", "=obj= 5\ntent 1\n");
        folder
    }

    /// The files in one of its folders, sorted.
    pub fn list(&self, name: &str) -> Vec<std::ffi::OsString> {
        let mut files: Vec<_> =
            self.0.path().join(name).read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
        files.sort();
        files
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_augmint"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str) -> Finished {
        self.answer(arguments, "")
    }

    /// Runs with these lines on stdin.
    pub fn answer(&self, arguments: &str, lines: &str) -> Finished {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(lines.as_bytes()).and_then(|()| input.rewind()).unwrap();
        let output = self.command(arguments).stdin(input).output().unwrap();
        Finished {
            code: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn people_get_progress_on_stderr_and_a_summary_on_stdout() {
    let run = Folder::new().run("solve pack.lp --start start.sol");
    assert_eq!(run.code, 0);
    assert!(
        run.stdout.starts_with("status     optimal (proved)\nobjective  16\nstart      5\n")
            && run.stdout.contains("  water = 1\n"),
        "{}",
        run.stdout
    );
    assert!(run.stderr.contains("found by") && run.stderr.contains("start\n"), "{}", run.stderr);
}

/// Nothing else may reach either stream, a backend's own output least of all.
#[test]
fn json_is_one_object_from_every_method_and_backend() {
    for backend in if cfg!(feature = "cbc") { &["highs", "cbc"][..] } else { &["highs"] } {
        for method in ["auto", "scaling"] {
            let run = Folder::new().run(&format!("solve pack.lp --json --quiet --backend {backend} --method {method} --threads 2 --seed 3 --gap 0 --time-limit 100"));
            let [report] = &objects(&run.stdout)[..] else { panic!("{}", run.stdout) };
            assert_eq!((run.code, run.stderr.as_str()), (0, ""));
            assert_eq!(
                [&report["status"], &report["objective"], &report["bound"]],
                [&json!("optimal"), &json!(16.0), &json!(16.0)]
            );
        }
    }
}

#[test]
fn every_method_and_oracle_has_a_flag() {
    let folder = Folder::new();
    let methods = augmint::Method::ALL.iter().map(|method| format!("--method {method}"));
    for flags in methods.chain(["milp", "knapsack", "enumeration"].map(|oracle| format!("--oracle {oracle}"))) {
        let report = &objects(&folder.run(&format!("solve pack.lp --json {flags}")).stdout)[0];
        assert_eq!((&report["status"], &report["objective"]), (&json!("optimal"), &json!(16.0)), "{flags}");
    }
    // d = 6, W = 7 and U = 10, so ⌊log₂ 840⌋ + 2 phases.
    assert!(folder.run("solve pack.lp --oracle knapsack").stdout.contains("phases     11 (the paper allows 11)\n"));
    folder.write("wide.lp", "max\n x\nst\n x <= 3\ngeneral\n x\nend");
    for (arguments, cause) in [
        ("solve wide.lp --method bit-scaling", "variable x can take more than two values; use scaling"),
        ("solve pack.lp --oracle flow", "the flow oracle does not fit: variable tent"),
        ("solve pack.lp --oracle unimodular", "not totally unimodular"),
    ] {
        let run = folder.run(arguments);
        assert!(run.code == 1 && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn no_solution_is_exit_code_three_with_nulls_and_no_file() {
    let folder = Folder::new();
    for (rows, flags, status) in
        [("2 x = 1", "", "infeasible"), ("x >= 1", "", "unbounded"), ("3 x - 5 y = 1", " --time-limit 0", "unknown")]
    {
        folder.write("model.lp", &format!("max\n x\nst\n {rows}\ngeneral\n x y\nend"));
        let run = folder.run(&format!("solve model.lp --json --output out.sol{flags}"));
        let report = &objects(&run.stdout)[0];
        assert_eq!(
            (run.code, &report["status"], report.get("objective"), report.get("bound")),
            (3, &json!(status), Some(&Value::Null), Some(&Value::Null))
        );
        assert!(!folder.0.path().join("out.sol").exists());
    }
}

#[test]
fn the_trace_has_stdout_to_itself_and_every_incumbent() {
    for flags in ["", " --json"] {
        let events = objects(&Folder::new().run(&format!("solve pack.lp --start start.sol --trace -{flags}")).stdout);
        assert!(events.iter().all(|event| event["event"].is_string() && event["time"].is_number()));
        let found: Vec<_> = events
            .iter()
            .filter(|event| event["event"] == "incumbent")
            .map(|event| event["objective"].as_f64().unwrap())
            .collect();
        assert!(found.is_sorted() && found[0] == 5.0 && found.last() == Some(&16.0), "{found:?}");
        assert_eq!(events.last().unwrap()["status"], "optimal");
    }
}

/// The stored files are those of format 1. Their fields must stay, with their types.
#[test]
fn files_of_the_first_release_keep_their_meaning() {
    let folder = Folder::new();
    folder.write("old.sol", include_str!("../data/format-1.sol"));
    assert_eq!(folder.run("check pack.lp old.sol").stdout, "feasible, objective 16\n");
    folder.run("solve pack.lp --start start.sol --method scaling --trace new.jsonl");
    let new = objects(&folder.read("new.jsonl"));
    for old in objects(include_str!("../data/format-1.jsonl")) {
        let alike = |event: &Value| {
            old.as_object()
                .unwrap()
                .iter()
                .all(|(key, value)| event.get(key).map(std::mem::discriminant) == Some(std::mem::discriminant(value)))
        };
        assert!(new.iter().any(|event| event["event"] == old["event"] && alike(event)), "{old}");
    }
}

#[test]
fn the_output_may_replace_the_start_and_passes_the_check() {
    let folder = Folder::new();
    folder.run("solve pack.lp --start start.sol --output start.sol --time-limit 0");
    assert_eq!(folder.read("start.sol"), "=obj= 5\ntent 1\n");
    folder.run("solve pack.lp --start start.sol --output start.sol");
    assert_eq!(folder.read("start.sol"), "=obj= 16\ntent 1\nwater 1\nradio 1\n");
    assert_eq!((folder.run("check pack.lp start.sol").code, fs::read_dir(&folder.0).unwrap().count()), (0, 2));
}

#[test]
fn an_infeasible_solution_has_its_violations_named() {
    let folder = Folder::new();
    folder.write("bad.sol", "stove 2\nrope 0.5\n");
    let run = folder.run("check pack.lp bad.sol");
    let expected = "infeasible, 3 violations, worst first\n  row c1 is 18, above its upper limit 10\n  variable stove is 2, above its upper bound 1\n  variable rope is 0.5, not an integer\n";
    assert_eq!((run.code, run.stdout.as_str()), (3, expected));
    let run = folder.run("solve pack.lp --start bad.sol --quiet");
    assert!(run.code == 0 && run.stderr.starts_with("warning: the start is infeasible: row c1"), "{}", run.stderr);
}

#[test]
fn bad_input_is_exit_code_one_and_bad_usage_two() {
    let folder = Folder::new();
    for (arguments, code, cause) in [
        ("solve absent.mps", 1, "absent.mps"),
        ("solve start.sol", 1, "start.sol:1"),
        ("solve pack.lp --start pack.lp", 1, "pack.lp:1"),
        ("solve pack.lp --output absent/out.sol", 1, "absent/out.sol"),
        ("solve pack.lp --output pack.lp", 1, "overwrite"),
        ("solve pack.lp --start start.sol --trace start.sol", 1, "overwrite"),
        ("solve pack.lp --output same --trace same", 1, "the same file"),
        ("check pack.lp absent.sol", 1, "absent.sol"),
        ("solve pack.lp --size-limit 100", 1, "limit of 100 bytes; raise the limit to read it (--size-limit)"),
        ("check pack.lp start.sol --size-limit 0K", 1, "limit of 0 bytes"),
        ("solve pack.lp --size-limit 1.5G", 2, "--size-limit"),
        ("explain pack.lp --html pack.lp", 1, "overwrite"),
        ("explain pack.lp --method auto", 1, "use scaling"),
        ("explain --lesson slack --method bit-scaling", 1, "variable tins"),
        ("explain", 2, "MODEL"),
        ("explain --lesson slak", 2, "slack"),
        ("explain pack.lp --lesson slack", 2, "--lesson"),
        ("solve", 2, "MODEL"),
        ("solve pack.lp --method best", 2, "scaling"),
        ("solve pack.lp --time-limit -1", 2, "--time-limit"),
        ("solve pack.lp --gap nan", 2, "--gap"),
        ("solve pack.lp --threads 0", 2, "--threads"),
    ] {
        let run = folder.run(arguments);
        assert!(
            run.code == code && run.stdout.is_empty() && run.stderr.contains(cause),
            "{arguments}: {} {}",
            run.code,
            run.stderr
        );
    }
    assert_eq!(folder.read("pack.lp"), KNAPSACK);
}

#[test]
fn what_a_reader_does_not_use_gets_a_warning() {
    let folder = Folder::new();
    for (text, warning) in [
        ("max\n x\nbounds\n x <= 3\nend\ngeneral\n x", "the model ends before line 6"),
        ("max\n x\nbounds\n x <= 3\n x <= 5\nend", "x has two bounds on one side"),
        ("max\n x\nbounds\n x <= 3\ngeneral\n X\nbinarys\nend", "X (like 1 more) is declared integer before any use"),
        ("ROWS\n N c\nCOLUMNS\n x c 1\nENDATA\nIMPORTANCES", "the model ends before line 6"),
        ("ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n UP B x 3\n FR B x\n LO B x 1\nENDATA", "x has two bounds on one side"),
    ] {
        folder.write("model", text);
        let run = folder.run("solve model --quiet");
        assert!(run.code == 0 && run.stderr.starts_with(&format!("warning: {warning}")), "{text}: {}", run.stderr);
    }
}

#[test]
fn names_stay_text_on_a_terminal_and_in_json() {
    let (folder, name) = (Folder::new(), "\u{1b}]0;\"x\\\u{7}\u{9b}2J\u{202e}");
    folder.write(
        "odd.mps",
        &format!("NAME {name}\nROWS\n N c\n G {name}\nCOLUMNS\n {name} c 1 {name} 1\nRHS\n R {name} 2\nENDATA"),
    );
    folder.write("odd.sol", &format!("{name} 1\n"));
    folder.write("other.sol", &format!("{name}{name} 1\n"));
    for arguments in [
        "solve odd.mps --start odd.sol",
        "solve odd.mps --trace -",
        "explain odd.mps",
        "check odd.mps odd.sol",
        "check odd.mps other.sol",
    ] {
        let run = folder.run(arguments);
        let text = run.stdout + &run.stderr;
        assert!(
            text.contains("2J")
                && text.chars().all(|symbol| symbol == '\n' || !(symbol.is_control() || symbol == '\u{202e}')),
            "{text:?}"
        );
    }
    assert_eq!(objects(&folder.run("solve odd.mps --trace -").stdout)[0]["model"], name);
}

#[test]
fn an_oracles_error_does_not_lose_the_point_in_hand() {
    let folder = Folder::new();
    assert_eq!(folder.run("solve pack.lp --start start.sol --oracle flow --output out.sol").code, 1);
    assert_eq!(folder.read("out.sol"), folder.read("start.sol"));
}

#[test]
fn a_bound_holds_on_a_semi_continuous_variable_and_a_limit_finds_an_indicator() {
    let folder = Folder::new();
    let model = "min\n 9 boiler + 2 grid + 30 on\nst\n boiler + grid >= 10\n cap: on = 0 -> grid <= 20\nbounds\n 3 <= boiler <= 6";
    folder.write("heat.lp", &format!("{model}\nbinary\n on\nsemi\n boiler\nend"));
    for (flags, cost) in
        [("--bound boiler=4", 48), ("--bound boiler>=5", 55), ("--bound boiler<=4", 20), ("--limit cap<=7", 41)]
    {
        let run = folder.run(&format!("solve heat.lp {flags}"));
        assert!(run.stdout.contains(&format!("objective  {cost}\n")), "{flags}: {}{}", run.stdout, run.stderr);
    }
}
