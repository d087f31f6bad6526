//! Model files and solution files.

use crate::support::{KNAPSACK, from_file, lp};
use augmint::io::{Format, ReadError, ReadErrorKind, Reader, parse_model, read_model, read_solution, write_solution};
use augmint::{Model, Sense, Variable};
use std::io::Write;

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
fn a_blank_name_in_fixed_mps_goes_on_with_the_last_column() {
    let text = "ROWS
 N  COST
 G  NEED
 L  CAP
COLUMNS
    ORE       COST               2.0
              NEED               1.0   CAP                3.0
    TIN       COST               4.0   NEED               5.0
              CAP                6.0
ENDATA";
    assert_eq!(mps(text), lp("min\n 2 ORE + 4 TIN\nst\n NEED: ORE + 5 TIN >= 0\n CAP: 3 ORE + 6 TIN <= 0\nend"));
}

#[test]
fn or_tools_lists_an_unused_column_in_bounds_only() {
    let read = mps("ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n UI BOUND spare 9\n FR BOUND idle\nENDATA");
    assert_eq!(read, lp("min\n x\nbounds\n spare <= 9\n idle free\ngeneral\n spare\nend"));
}

#[test]
fn a_label_may_begin_with_a_parenthesis() {
    assert_eq!(
        lp("max\n x\nst\n (1): x <= 2\n (a.2) : x <= 3\nend")
            .rows()
            .map(|row| row.name().to_owned())
            .collect::<Vec<_>>(),
        ["(1)", "(a.2)"]
    );
}

#[test]
fn every_way_to_state_the_sense_in_mps() {
    for head in ["OBJSENSE MAXIMIZE\n", "objsense\n    max\n", "OBJSENSE\nMAX\n", "*SENSE:Maximize\n"] {
        assert_eq!(mps(&format!("{head}ROWS\n N c\nCOLUMNS\n x c 1\nENDATA")).sense(), Sense::Maximize, "{head}");
    }
}

/// 0x85 and 0x80 are an ellipsis and a euro sign there, where Latin-1 has a blank and a control code.
#[test]
fn names_in_a_windows_code_page_match_those_in_utf8() {
    let read = from_file(b"min\n caf\xe9s\x85\x80\nend", |path| read_model(path));
    assert_eq!(read, Ok(lp("\u{feff}min\r cafés…€\rend\u{1a}")));
}

/// PuLP and JuMP list the integers with no indent, and the case of a header's first letter tells.
#[test]
fn a_variable_may_be_named_like_a_section() {
    let expected =
        "maximize\n  end + bin\nsubject to\n  c1: end + bin <= 3\nwith\n  end >= 0, integer\n  0 <= bin <= 1, integer";
    for text in [
        "Maximize\nobj: end + bin\nSubject To\nc1: end + bin <= 3\nGenerals\nend\nBinaries\nbin\nEnd",
        "max\n end\n +\nbin\nst\n end + bin <= 3\ngen\n end\nbin\n bin\nend",
    ] {
        assert_eq!(lp(text).to_string(), expected);
    }
    let unclear = parse_model("max\nx + bin\nst\nx + bin <= 3\ngeneral\nbin\nx\nend", Format::Lp).unwrap_err();
    assert_refused(unclear, ReadErrorKind::Malformed, Some(6), "bin could be a section or the variable");
}

#[test]
fn a_file_past_the_size_limit_is_refused_packed_or_not() {
    let packed = |text: &str| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        gzip.finish().unwrap()
    };
    // Large enough that the reader counts it before it keeps it.
    let comment = format!("\\{}\n", " ".repeat((1 << 20) - 2));
    let large = [packed(&comment).repeat(33), packed(KNAPSACK)].concat();
    for (bytes, size) in [(KNAPSACK.into(), KNAPSACK.len()), (large, (33 << 20) + KNAPSACK.len())] {
        let read = |limit| from_file(&bytes, |path| Reader::new().with_size_limit(limit as u64).read_model(path));
        assert_eq!(read(size), Ok(lp(KNAPSACK)));
        assert_refused(read(size - 1).unwrap_err(), ReadErrorKind::TooLarge, None, "size limit");
    }
    let start = from_file("tent 1", |path| Reader::new().with_size_limit(5).read_solution(&lp(KNAPSACK), path));
    assert_refused(start.unwrap_err(), ReadErrorKind::TooLarge, None, "5 bytes");
    // A device states no size, and this one has no end.
    #[cfg(unix)]
    assert_eq!(
        Reader::new().with_size_limit(1000).read_model("/dev/zero").unwrap_err().kind(),
        ReadErrorKind::TooLarge
    );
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
        (Format::Mps, format!("{head}RANGES\n R c 1\nENDATA"), Some(7), "no range"),
        (Format::Mps, format!("{head} y r inf\nENDATA"), Some(3), "the coefficient of y in row r"),
        (Format::Mps, format!("{head} y r nan\nENDATA"), Some(6), "not a number"),
        (Format::Lp, "min\n x\nbounds\n x <= 4\n x free\nend".into(), Some(5), "solvers differ"),
        (Format::Lp, "min\n 1e999 x\nend".into(), Some(2), "the cost of variable x"),
        (Format::Lp, "min\n x y\nend".into(), Some(2), "\"y\""),
        (Format::Lp, "min\n x\nst\n x <= 3 + y\n y <= 1\nend".into(), Some(4), "end of the row"),
        (Format::Lp, "min\n x\nst\n x <= 1,5\nend".into(), Some(4), "a number has no comma"),
        (Format::Lp, "min\n x\nst\n x <= 3".into(), None, "End"),
        (Format::Lp, "max: 3 x + 2;\n x <= 4;".into(), Some(1), "lp_solve"),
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
        (Format::Mps, format!("{head}ENDATA\nNAME q\nQSECTION c\n x x 2\nENDATA"), 7, "quadratic"),
        (Format::Lp, "min\n x + [ x ^ 2 ] / 2\nend".into(), 2, "quadratic"),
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
fn malformed_solutions_are_refused_with_line_and_cause() {
    for (text, line, cause) in [
        ("tent 1\nwatre 1", Some(2), "watre"),
        ("tent nan", Some(1), "tent"),
        ("tent 1\ntent 0", Some(2), "two values"),
        ("tent", Some(1), "a name and a value"),
        ("", None, "no solution"),
        ("solution status: infeasible\nno solution available", None, "no solution"),
        (
            "Model status\nInfeasible\n# Primal solution values\nNone\n# Dual solution values\n# Columns 1\ntent 1",
            None,
            "no solution",
        ),
        ("{ \"SolutionInfo\": {} }", None, "JSON"),
    ] {
        assert_refused(
            from_file(text, |path| read_solution(&lp(KNAPSACK), path)).unwrap_err(),
            ReadErrorKind::Malformed,
            line,
            cause,
        );
    }
}
