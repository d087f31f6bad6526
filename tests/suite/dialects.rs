//! What only some solvers write, in models and in solutions.

use crate::support::{from_file, lp};
use augmint::io::{Format, ReadError, ReadErrorKind, parse_model, read_solution, write_model};
use augmint::{Model, Run, Status};

fn optimum(model: &Model) -> Option<f64> {
    Run::new(model).solve().unwrap().objective()
}

fn written(model: &Model, format: Format) -> String {
    let mut text = Vec::new();
    write_model(model, format, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn solution(model: &Model, text: &str) -> Result<Vec<(usize, f64)>, ReadError> {
    from_file(text, |path| read_solution(model, path))
}

#[test]
fn every_spelling_of_a_section_has_its_whole_meaning() {
    let with = |section: &str| lp(&format!("min\n a + 5 b\nst\n a + b >= 4.5\nbounds\n a <= 30\n{section}\nend"));
    let (semi, whole) = (with(" a >= 4\nsemi\n a"), with(" a >= 4\ngeneral\n a\nsemi\n a"));
    assert_eq!([&semi, &whole].map(optimum), [Some(4.5), Some(5.0)]);
    for section in ["Semi Continuous\n a > 4", " a >= 1\ns.c.\n a >= 4", " a >= 4\nSemi-continuous variables\n a"] {
        assert_eq!(with(section), semi, "{section}");
    }
    for section in
        [" a >= 4\nSemi-integer\n a", "Semi Integers\n a > 4", " a >= 4\nS.I.\n a", " a >= 4\nsemis\n a\ngens\n a"]
    {
        assert_eq!(with(section), whole, "{section}");
    }
    assert_eq!(with("generals\n a\nbins\n b"), with("generals\n a\nbinary\n b"));
    assert_eq!(with("Delayed rows\n d: a <= 9\nModel cuts\n m: b <= 9").row_count(), 3);
    // Variables may have those names too.
    let named = lp(
        "max\n bins + pwl + model + cuts\nst\n bins + pwl + model + cuts <= 2\ngeneral\nbins\npwl\n model cuts\nend",
    );
    assert_eq!(named.integer_count(), 4);
}

#[test]
fn what_is_known_and_not_taken_is_refused_by_name() {
    let in_lp =
        |part: &str| parse_model(&format!("max\n x + n + b\nst\n{part}\nbinary\n b\ngeneral\n n\nend"), Format::Lp);
    let in_mps = |part: &str| {
        parse_model(&format!("ROWS\n N o\n L r\nCOLUMNS\n x r 1\n b o 1\nBOUNDS\n BV B b\n{part}\nENDATA"), Format::Mps)
    };
    for (read, name) in [
        (in_lp("Partial Integers\n x > 4"), "partial integers"),
        (in_lp("General Constraint\n g: x = ABS ( n )"), "general constraints"),
        (in_lp(" on: b = 1 <-> x >= 1"), "two-way indicator on"),
        (in_lp(" on: b = 1 <- 0.333333333 n + b >= 1"), "two-way indicator on"),
        (in_mps(" PI B x 4"), "partial integers"),
        (in_mps("REFROW\n r"), "reference rows"),
        (in_mps("INDICATORS\n FF r b 1"), "two-way indicator r"),
    ] {
        let error = read.unwrap_err();
        assert!(error.kind() == ReadErrorKind::Unsupported && error.to_string().contains(name), "{error}");
    }
}

#[test]
fn a_set_has_its_members_whatever_it_is_called_and_wherever_they_stand() {
    let expected = lp("max\n a + b + c\nst\n s1: 3 a + b + 2 c = S2\n S2: 0 a - c = S1\nend");
    assert_eq!(expected, lp("max\n a + b + c\nst\nsos\n s1: S2:: b:1 c:2 a:3\n S2: S1:: c:1 a:2\nend"));
    for sets in [
        " S2 SOS s1 1\n s1 a:3\n s1 b:1\n s1 c:2\n S1 SOS S2 1\n S2 c:1\n S2 a:2",
        " S2 s1\n s1 b\n s1 c\n s1 a\n S1 S2\n c\n a",
        " S2 s1\n S1 S2\n s1 a 3 b 1\n S2 c 1 a 2\n s1 c 2",
    ] {
        let text = format!("OBJSENSE MAX\nROWS\n N o\nCOLUMNS\n a o 1\n b o 1\n c o 1\nSETS\n{sets}\nENDATA");
        assert_eq!(parse_model(&text, Format::Mps).as_ref(), Ok(&expected), "{sets}");
    }
}

#[test]
fn two_way_indicators_hold_as_brute_force_has_them() {
    type Holds = fn(f64) -> bool;
    let relations: [(&str, Holds); 3] =
        [("<= 2.2", |at| at <= 2.2), (">= -1", |at| at >= -1.0), ("= 1.5", |at| at == 1.5)];
    for ((relation, holds), (arrow, value)) in
        relations.into_iter().flat_map(|row| [("<->", 1), ("<->", 0), ("<-", 1), ("<-", 0)].map(|way| (row, way)))
    {
        let text = format!(
            "min\n 0 b + 0 x + 0 y\nst\n b = {value} {arrow} 1.5 x - y {relation}\nbounds\n x free\nbinary\n b\ngeneral\n x y\nend"
        );
        let model = lp(&text);
        let [from_lp, from_mps] =
            [Format::Lp, Format::Mps].map(|format| parse_model(&written(&model, format), format).unwrap());
        for point in (0..30).map(|k| [k % 2, k / 2 % 5 - 1, k / 10 * 3 / 2].map(f64::from)) {
            let (is_on, is_true) = (point[0] == f64::from(value), holds(1.5 * point[1] - point[2]));
            let expected = if arrow == "<-" { is_on || !is_true } else { is_on == is_true };
            assert_eq!(
                [&model, &from_lp, &from_mps].map(|model| model.check(&point).unwrap().is_feasible()),
                [expected; 3],
                "{text} {point:?}"
            );
            let report = Run::new(&model).with_start(&point).with_kept(0..3).solve().unwrap();
            assert_eq!(
                report.status(),
                if expected { Status::Optimal } else { Status::Infeasible },
                "{text} {point:?}"
            );
        }
    }
}

#[test]
fn a_piecewise_function_is_the_same_in_both_formats_and_is_checked() {
    let model = lp("max\n y - x\nst\nbounds\n y free\nPwl\n p: y = x -1 (0, 0) (2,9) (2, 12)\n (8, 10) 0.5\nend");
    let mps = "OBJSENSE MAX\nROWS\n N o\nCOLUMNS\n y o 1\n x o -1\nBOUNDS\n FR B y\nPWLNAM\n p y x -1 0.5\nPWLCON\n p 0 0\n p 2 9\n p 2 12\n p 8 10\nENDATA";
    assert_eq!((parse_model(mps, Format::Mps).as_ref(), optimum(&model)), (Ok(&model), Some(10.0)));
    let holds = |x: f64, y: f64| model.check(&[y, x]).unwrap().is_feasible();
    assert!(holds(1.0, 4.5) && holds(2.0, 10.0) && holds(10.0, 11.0) && !holds(1.0, 4.501) && !holds(2.0, 12.001));
    for (points, cause) in
        [("(2, 0) (1, 0) 0", "rising order"), ("0", "`(`"), ("(1, 0 0", "`)`"), ("(1, 1e30) 0", "usable")]
    {
        let error = parse_model(&format!("min\n y\nPwl\n y = x 0 {points}\nend"), Format::Lp).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn stand_ins_are_taken_out_again_unless_they_have_been_put_to_use() {
    let model = lp("min\n a + 5 b + 7\nst\n a + b >= 4.5\nbounds\n 4 <= a <= 30\nsemi-integer\n a\nend");
    for format in [Format::Lp, Format::Mps] {
        let text = written(&model, format);
        assert_eq!(parse_model(&text, format).as_ref(), Ok(&model));
        // What a reader that skips the comments makes of it.
        let plain = parse_model(&text.replace("Not a variable", ""), format).unwrap();
        assert!(
            plain.variable_count() > 2
                && plain.variables().all(|each| !(each.is_integer() && each.is_semi_continuous()))
        );
        assert_eq!(optimum(&plain), Some(12.0));
    }
    let edited = written(&model, Format::Lp).replace("Subject To", "Subject To\n a_whole >= 6");
    assert_eq!(optimum(&lp(&edited)), Some(13.0));
    assert_eq!(solution(&model, "a 5\na_whole 5\nConstant 1"), Ok(vec![(0, 5.0)]));
}

#[test]
fn each_solvers_solution_gives_the_same_values() {
    let model = lp("max\n a&b + a_very_long_name\nst\n r: a&b <= 9\nend");
    let xml = |value: &str| {
        format!(
            "<CPLEXSolution><header a='1'/><variables>\n<variable name='a&amp;b' index='0' value='{value}'/>\n<variable value='-0' name='a_very_long_name'/></variables></CPLEXSolution>"
        )
    };
    let glpsol = |status: &str, mark: &str| {
        format!(
            "Problem:\nStatus:     {status}\n\n   No.   Row name\n---\n     1 r  7\n\n   No. Column name  Activity\n------ ---\n     1 a&b  {mark}  2.5  0\n     2 a_very_long_name\n        {mark}  0  0\n\nEnd of output"
        )
    };
    for text in [
        xml("2.5"),
        format!("<?xml version = \"1.0\"?>\n<CPLEXSolutions>{}{}</CPLEXSolutions>", xml("2.5"), xml("1")),
        "NAME          noname\n  C a&b  2.5\n  C a_very_long_name 0\n  S r 6.5\nENDATA".into(),
        glpsol("INTEGER OPTIMAL", "*"),
        glpsol("OPTIMAL", "NL"),
        glpsol("OPTIMAL", ""),
        "objective value: 2.5\na&b 2.5 \t(obj:1)\nindslack_r_eqneg 3 \t(obj:0)\na_very_long_name 0 \t(obj:1)".into(),
    ] {
        assert_eq!(solution(&model, &text), Ok(vec![(0, 2.5), (1, 0.0)]), "{text}");
    }
    for (text, cause) in [
        (xml("many"), ":2: the value of a&b"),
        (xml("&own;"), "damaged"),
        (format!("<!DOCTYPE a [<!ENTITY own '1'>]>{}", xml("&own;")), "DOCTYPE"),
        (xml("1").replace("</CPLEXSolution>", ""), "cut short"),
        ("<?xml version='1.0'?><osrl/>".into(), "no CPLEXSolution"),
        ("NAME\n C a&b 1".into(), "cut short"),
        (glpsol("INTEGER EMPTY", "*"), "no solution"),
        (glpsol("OPTIMAL", "B").replace("End of output", ""), "cut short"),
        ("c Problem:\ns mip 1 2 o 2.5\nj 1 2.5".into(), "no names"),
    ] {
        let error = solution(&model, &text).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn variables_that_a_solver_writes_into_its_model_alone_get_their_values() {
    let gurobi = lp("max\n x + 5 Constant\nst\n x <= 2\nbounds\n Constant = 1\nend");
    assert_eq!(solution(&gurobi, "# Objective value = 7\nx 2"), Ok(vec![(0, 2.0), (1, 1.0)]));
    let cplex = lp("max\n x\nst\n span: x - Rgspan = 1\nbounds\n Rgspan <= 3\nend");
    let values = solution(&cplex, "<CPLEXSolution><variable name='x' value='3.5'/></CPLEXSolution>");
    assert_eq!(values, Ok(vec![(1, 2.5), (0, 3.5)]));
}
