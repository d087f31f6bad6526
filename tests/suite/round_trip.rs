//! Random models and solutions, written in random styles and encodings, must read back as they were.

use crate::support::from_file;
use crate::truth::seeds;
use crate::writers;
use augmint::io::{read_model, read_solution, write_solution};
use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;
use std::io::Write;

/// Keywords of both formats are among them, and what looks like an exponent.
const NAMES: [&str; 16] = [
    "x", "y2", "end", "bin", "gen", "st", "bounds", "max", "e1", "free", "x(1,2)", "w[a-b]", "café", "RHS", "MARKER",
    "~r_1",
];
const WITH_BLANKS: [&str; 5] = ["a b", "x", "MY X 2", "é é", "ROW 1"];

/// Limits are eighths, so that a range's width is exact. Short numbers fit the fields of fixed MPS.
fn model(random: &mut Rng, names: &[&str], is_short: bool) -> Model {
    let eighths = |random: &mut Rng| f64::from(random.i16(-80..80)) / 8.0;
    let number = |random: &mut Rng| match random.u8(..3) {
        0 if !is_short => (random.f64() - 0.5) * 10_f64.powi(random.i32(-12..12)),
        1 => f64::from(random.i8(-1..=1)),
        _ => eighths(random),
    };
    let limits = |random: &mut Rng| {
        let (lower, width) = (eighths(random), eighths(random).abs());
        let (below, above) = (f64::NEG_INFINITY, f64::INFINITY);
        [(lower, lower + width), (lower, lower), (below, lower), (lower, above), (below, above), (0.0, 1.0)]
            [random.usize(..6)]
    };
    let mut model = Model::new(if random.bool() { Sense::Maximize } else { Sense::Minimize });
    model.set_constant(number(random)).unwrap();
    let some = |random: &mut Rng| {
        let mut names = names.to_vec();
        random.shuffle(&mut names);
        names.truncate(random.usize(..7));
        names
    };
    for name in some(random) {
        let (kind, (lower, upper)) =
            (if random.bool() { Variable::integer(name) } else { Variable::continuous(name) }, limits(random));
        model.add_variable(kind.with_bounds(lower, upper).with_cost(number(random))).unwrap();
    }
    for name in some(random) {
        let terms: Vec<_> =
            (0..model.variable_count()).map(|j| (j, if random.bool() { number(random) } else { 0.0 })).collect();
        let (lower, upper) = limits(random);
        model.add_row(Row::new(name, terms).at_least(lower).at_most(upper)).unwrap();
    }
    model
}

/// The text as some editor or system would save it.
fn saved(text: &str, random: &mut Rng) -> Vec<u8> {
    let text = text.replace('\n', ["\n", "\r\n", "\r"][random.usize(..3)]);
    let marked = format!("\u{feff}{text}");
    let bytes = match random.u8(..6) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.chars().map(|symbol| u8::try_from(symbol).unwrap()).collect(),
        _ => text.into_bytes(),
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&bytes).unwrap();
    if random.u8(..4) == 0 { packed.finish().unwrap() } else { bytes }
}

fn all_read_back(names: &[&str], is_short: bool, write: impl Fn(&Model, &mut Rng) -> String) {
    for seed in seeds(500) {
        let random = &mut Rng::with_seed(seed);
        let model = model(random, names, is_short);
        let text = write(&model, random);
        let read = from_file(saved(&text, random), |path| read_model(path));
        assert!(
            read.as_ref() == Ok(&model),
            "seed {seed}: {}\nfrom\n{text}",
            read.map_or_else(|error| error.to_string(), |read| read.to_string())
        );
    }
}

#[test]
fn free_mps() {
    all_read_back(&NAMES, false, |model, random| writers::mps(model, false, random));
}

#[test]
fn fixed_mps() {
    all_read_back(&WITH_BLANKS, true, |model, random| writers::mps(model, true, random));
}

#[test]
fn lp() {
    all_read_back(&NAMES, false, writers::lp);
}

#[test]
fn solutions_in_our_own_format_and_in_those_of_other_solvers() {
    for seed in seeds(500) {
        let random = &mut Rng::with_seed(seed);
        let model = model(random, &[&NAMES[..8], &WITH_BLANKS[2..], &["#1", "=obj=", "Rows"]].concat(), false);
        let values: Vec<_> = model.variables().map(|variable| variable.cost()).collect();
        let listed: Vec<_> = values.iter().copied().enumerate().filter(|&(_, value)| value != 0.0).collect();
        let names: Vec<_> = model.variable_names().collect();
        let lines = |line: fn(usize, &str, f64) -> String| {
            listed.iter().map(|&(j, value)| line(j, names[j], value) + "\n").collect::<String>()
        };
        let mut own = Vec::new();
        write_solution(&model, &values, &mut own).unwrap();
        for text in [
            String::from_utf8(own).unwrap(),
            format!(
                "# Solution for model m\n# Objective value = 1\n{}",
                lines(|_, name, value| format!("{name} {value:e}"))
            ),
            format!("objective value: 1\n{}", lines(|_, name, value| format!("{name:20} {value} \t(obj:1)"))),
            format!(
                "Stopped on time - objective value 1\n{}",
                lines(|j, name, value| format!("{j:7} {name} {value} 0"))
            ),
            format!(
                "Model status\nOptimal\n# Columns -9 sparse\n{}",
                lines(|j, name, value| format!("{name} {value} {j}"))
            ),
            format!(
                "Model status\nOptimal\n# Columns 9\n{}# Rows 1\nr 1\n",
                lines(|_, name, value| format!("{name} {value}"))
            ),
        ] {
            assert_eq!(
                from_file(saved(&text, random), |path| read_solution(&model, path)),
                Ok(listed.clone()),
                "{text}"
            );
        }
    }
}
