//! Feeds one reader with libFuzzer's inputs; `scripts/fuzz` runs it.
//!
//! The readers are included by path, since depending on the crate would compile HiGHS once more.

#![no_main]

#[allow(dead_code, unused_imports, reason = "the solver uses the rest")]
#[path = "../../src/io/mod.rs"]
mod io;
#[allow(dead_code, unused_imports, reason = "the solver uses the rest")]
#[path = "../../src/model/mod.rs"]
mod model;

use model::{Model, Variable};
use std::path::PathBuf;
use std::sync::LazyLock;

/// A scratch file, whose extension says which reader is under test.
static FILE: LazyLock<PathBuf> = LazyLock::new(|| std::env::var_os("FUZZ_FILE").expect("FUZZ_FILE is not set").into());
static WORKSHOP: LazyLock<Model> =
    LazyLock::new(|| io::parse_model(include_str!("../../tests/data/written/source.lp"), io::Format::Lp).unwrap());

/// Whatever is read as a solution must also survive being written and read again.
fn solution(reader: io::Reader) -> Result<(), io::ReadError> {
    let dense = |entries: Vec<(usize, f64)>| {
        let mut values = vec![0.0; WORKSHOP.variable_count()];
        entries.into_iter().for_each(|(j, value)| values[j] = value);
        values
    };
    let values = dense(reader.read_solution(&WORKSHOP, &*FILE)?);
    io::write_solution(&WORKSHOP, &values, std::fs::File::create(&*FILE).unwrap()).unwrap();
    assert_eq!(dense(reader.read_solution(&WORKSHOP, &*FILE).unwrap()), values);
    Ok(())
}

fn numbers(variable: Variable) -> ([f64; 2], f64, bool) {
    let is_zero = variable.is_semi_continuous() && variable.lower() > variable.upper();
    (if is_zero { [0.0; 2] } else { [variable.lower(), variable.upper()] }, variable.cost(), variable.is_integer())
}

fn model(reader: io::Reader) -> Result<(), io::ReadError> {
    let model = reader.read_model(&*FILE)?;
    let check = model.check(&vec![0.0; model.variable_count()]).unwrap();
    assert!(check.objective().is_finite() && model.to_string().contains("subject to"));
    // Names and ranges may change on the way, but not the variables' numbers or what a point is worth.
    for format in [io::Format::Lp, io::Format::Mps] {
        let mut text = Vec::new();
        io::write_model(&model, format, &mut text).unwrap();
        let back = io::parse_model(std::str::from_utf8(&text).unwrap(), format).unwrap();
        let numbers = |model: &Model| -> Vec<_> { model.variables().map(numbers).collect() };
        assert_eq!(numbers(&back), numbers(&model));
        let ones = vec![1.0; model.variable_count()];
        let [ours, theirs] = [&model, &back].map(|model| model.check(&ones).unwrap());
        assert_eq!((ours.objective(), ours.is_feasible()), (theirs.objective(), theirs.is_feasible()));
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(&*FILE, bytes).unwrap();
    let read = if FILE.extension().is_some_and(|kind| kind == "sol" || kind == "csv") { solution } else { model };
    if let Err(error) = read(io::Reader::new().with_size_limit(1 << 20)) {
        assert!(error.to_string().starts_with(&*FILE.to_string_lossy()));
    }
});
