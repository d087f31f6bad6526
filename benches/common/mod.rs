//! What the benchmarks share: generated models, and the peers.

pub mod models;
pub mod peers;

/// The arguments after `cargo bench --`, without the flag that Cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

pub type Failure = Box<dyn std::error::Error>;
