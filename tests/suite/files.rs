//! Model files and solution files.

use crate::support::{KNAPSACK, lp};
use augmint::io::{Format, ReadError, ReadErrorKind, parse_model, read_model, read_solution, write_solution};
use augmint::{Model, Sense, Variable};
use std::io::Write;

fn from_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&std::path::Path) -> T) -> T {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    read(file.path())
}

fn mps(text: &str) -> Model {
    parse_model(text, Format::Mps).unwrap()
}

const EVERY_FEATURE: &str = "maximize
  2 a - b + 0.5 d + 7
subject to
  less: 6 <= a + b <= 10
  more: 1 <= b - c <= 3
  up: 4 <= c + d <= 6
  down: 2 <= a + e <= 4
  zero: f + g = 0
with
  0 <= a <= 1, integer
  b >= 2, integer
  c <= 5
  d free
  e = 1.5
  0 <= f <= 1, integer
  -3 <= g <= 9, integer";

#[test]
fn free_mps_with_every_section_and_bound() {
    let text =
        "* a comment\nNAME demo\nOBJSENSE\n MAX\nROWS\n N gain\n L less\n G more\n E up\n E down\n E zero\nCOLUMNS
 m 'MARKER' 'INTORG'\n a gain 2 less 1\n a down 1\n b gain -1 less 1\n b more 1\n m 'MARKER' 'INTEND'
 c more -1 up 1\n d gain 5D-1 up 1\n e down 1\n f zero 1\n g zero 1
RHS\n RHS gain -7 less 10\n RHS more 1 up 4\n RHS down 4\nRANGES\n less 4 more -2\n up 2 down -2
BOUNDS\n LO B b 2\n MI B c\n UP B c 5\n FR B d\n FX B e 1.5\n BV B f\n LI B g -3\n UI B g 9\nENDATA\n";
    assert_eq!((mps(text).name(), mps(text).to_string().as_str()), ("demo", EVERY_FEATURE));
}

#[test]
fn lp_with_every_section_and_bound() {
    let text = "\\ a comment\nMAXIMISE gain: 2a - b + 0 c\n + .5 * d + 7\nsuch that\n less: 6 <= a + b <= 10\n more: 4 >= b - c + 1 >= 2
 up: 4 < c +\n d =< 6\n down : 2 <= a + e <= 4 zero: f + g == 0\nbounds\n b >= 2\n -inf <= c <= 5\n d Free\n e = 1.5\n 9 >= g >= -3
binaries a\n f\ngenerals\n b g\nsemi\nend\n";
    assert_eq!(lp(text).to_string(), EVERY_FEATURE);
}

#[test]
fn fixed_mps_with_blanks_in_names() {
    let text = "NAME          two words
ROWS
 N  COST
 G  ROW 1
COLUMNS
    MY X      COST               1.5   ROW 1               2.
RHS
              ROW 1               3.
BOUNDS
 UP BND 1     MY X                4.
ENDATA
";
    assert_eq!(mps(text).to_string(), "minimize\n  1.5 MY X\nsubject to\n  ROW 1: 2 MY X >= 3\nwith\n  0 <= MY X <= 4");
}

#[test]
fn every_way_to_state_the_sense_in_mps() {
    for head in ["OBJSENSE MAXIMIZE\n", "objsense\n    max\n", "OBJSENSE\nMAX\n", "*SENSE:Maximize\n"] {
        assert_eq!(mps(&format!("{head}ROWS\n N c\nCOLUMNS\n x c 1\nENDATA")).sense(), Sense::Maximize, "{head}");
    }
}

#[test]
fn a_file_reads_the_same_however_it_is_saved() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(KNAPSACK.as_bytes()).unwrap();
    let marked = format!("\u{feff}{}", KNAPSACK.replace('\n', "\r\n"));
    for bytes in [
        gzip.finish().unwrap(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        KNAPSACK.replace('\n', "\r").replace(' ', "\t").into_bytes(),
        [b"\\ caf\xe9\n", KNAPSACK.as_bytes()].concat(),
    ] {
        assert_eq!(from_file(bytes, |path| read_model(path)).unwrap(), lp(KNAPSACK));
    }
}

#[track_caller]
fn assert_refused(error: ReadError, kind: ReadErrorKind, line: Option<usize>, cause: &str) {
    assert!(error.kind() == kind && error.line() == line && error.to_string().contains(cause), "{error:?}");
}

#[test]
fn malformed_models_are_refused_with_line_and_cause() {
    let head = "ROWS\n N c\n L r\nCOLUMNS\n x c 1 r 1\n";
    for (format, text, line, cause) in [
        (Format::Mps, format!("{head} y q 1\nENDATA"), Some(6), "row q"),
        (Format::Mps, format!("{head} x r 2\nENDATA"), Some(6), "two entries"),
        (Format::Mps, format!("{head} y r 1,5\nENDATA"), Some(6), "\"1,5\" is not a number"),
        (Format::Mps, format!("{head}BOUNDS\n UP B y 1\nENDATA"), Some(7), "column y"),
        (Format::Mps, format!("{head}RHS\n A r 1\n B c 1\nENDATA"), Some(8), "two sets"),
        (Format::Mps, head.into(), None, "ENDATA"),
        (Format::Lp, "min\n x y\nend".into(), Some(2), "\"y\""),
        (Format::Lp, "min\n x\nst\n x <= 3 + y\n y <= 1\nend".into(), Some(4), "end of the row"),
        (Format::Lp, "min\n x\nst\n x <= 1,5\nend".into(), Some(4), "\",5\""),
        (Format::Lp, "min\n x\nst\n x <= 3".into(), None, "End"),
        (Format::Lp, "hello".into(), Some(1), "Minimize"),
        (Format::Lp, " \n".into(), None, "empty"),
    ] {
        assert_refused(parse_model(&text, format).unwrap_err(), ReadErrorKind::Malformed, line, cause);
    }
    assert_refused(read_model("no/such.mps").unwrap_err(), ReadErrorKind::Io, None, "no/such.mps");
}

#[test]
fn models_of_other_kinds_are_refused_by_name() {
    let head = "ROWS\n N c\nCOLUMNS\n x c 1\n";
    for (format, text, line, cause) in [
        (Format::Mps, format!("{head}QUADOBJ\n x x 2\nENDATA"), 6, "quadratic"),
        (Format::Mps, format!("{head}BOUNDS\n SC B x 5\nENDATA"), 6, "semi-continuous"),
        (Format::Mps, format!("{head}SOS\n S1 SOS s 1\nENDATA"), 6, "SOS"),
        (Format::Mps, format!("{head}INDICATORS\n IF c x 1\nENDATA"), 6, "indicator"),
        (Format::Lp, "min\n x + [ x ^ 2 ] / 2\nend".into(), 2, "quadratic"),
        (Format::Lp, "min\n x\nst\n b = 1 -> x >= 1\nend".into(), 4, "indicator"),
        (Format::Lp, "min\n x\nsemi-continuous\n x\nend".into(), 4, "semi-continuous"),
        (Format::Lp, "min\n x\nsos\n s: S1:: x:1\nend".into(), 4, "SOS"),
    ] {
        assert_refused(parse_model(&text, format).unwrap_err(), ReadErrorKind::Unsupported, Some(line), cause);
    }
}

#[test]
fn a_written_solution_reads_back_exactly() {
    let mut model = Model::new(Sense::Minimize);
    for name in ["plain", "zero", "two words", "#1", "=obj=x", "é[1,2]"] {
        model.add_variable(Variable::continuous(name).with_cost(f64::from(name == "plain"))).unwrap();
    }
    let values = [2.0, 0.0, 0.1 + 0.2, -1e-300, 1e22, 1.0 / 3.0];
    let mut text = Vec::new();
    write_solution(&model, &values, &mut text).unwrap();
    assert!(text.starts_with(b"=obj= 2\nplain 2\ntwo words 0.30000000000000004\n"));
    let expected: Vec<_> = values.into_iter().enumerate().filter(|&(_, value)| value != 0.0).collect();
    assert_eq!(from_file(text, |path| read_solution(&model, path)).unwrap(), expected);
}

#[test]
fn solution_files_of_other_solvers() {
    for text in [
        "=obj= 12\ntent 1\nwater 1\n",
        "# Objective value = 12\ntent 1\nwater 1\n",
        "solution status: optimal solution found\nobjective value:  12\ntent  1 \t(obj:5)\nwater  1 \t(obj:7)\n",
        "Optimal - objective value 12.00000000\n      0 tent   1   5\n      3 water   1   7\n",
        "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 12\n# Columns 2\ntent 1\nwater 1\n# Rows 1\nc1 4\n",
    ] {
        assert_eq!(from_file(text, |path| read_solution(&lp(KNAPSACK), path)).unwrap(), [(0, 1.0), (3, 1.0)], "{text}");
    }
}

#[test]
fn malformed_solutions_are_refused_with_line_and_cause() {
    for (text, line, cause) in [
        ("tent 1\nwatre 1", Some(2), "watre"),
        ("tent nan", Some(1), "tent"),
        ("tent 1\ntent 0", Some(2), "two values"),
        ("tent", Some(1), "a name and a value"),
        ("", None, "no solution"),
    ] {
        assert_refused(
            from_file(text, |path| read_solution(&lp(KNAPSACK), path)).unwrap_err(),
            ReadErrorKind::Malformed,
            line,
            cause,
        );
    }
}
