//! What the benchmarks share: generated models, and the peers.

pub mod models;
pub mod peers;

/// Added to each value of a geometric mean, so that a gap of zero does not decide it.
const SHIFT: f64 = 1e-3;

pub fn shifted_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| (value + SHIFT).ln()).sum::<f64>() / count).exp() - SHIFT
}

/// The arguments after `cargo bench --`, without the flag that Cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The paths among the arguments, `--seconds` with this default, and `--seed`.
pub fn options(mut seconds: f64) -> Result<(Vec<String>, f64, u64), Failure> {
    let (mut paths, mut seed, mut arguments) = (Vec::new(), 0, arguments().into_iter());
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--seconds" => seconds = arguments.next().ok_or("--seconds needs a value")?.parse()?,
            "--seed" => seed = arguments.next().ok_or("--seed needs a value")?.parse()?,
            _ => paths.push(argument),
        }
    }
    Ok((paths, seconds, seed))
}

pub type Failure = Box<dyn std::error::Error>;
