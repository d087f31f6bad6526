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

pub type Failure = Box<dyn std::error::Error>;
