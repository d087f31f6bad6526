//! Keeps the library's log until a Python thread fetches it.
//!
//! The library's threads never enter the interpreter: a call that a run leaves behind may outlive it.

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Lines beyond these are dropped while nobody fetches any.
const MOST_LINES: usize = 10_000;
/// Each level's number in Python's `logging`, the most detailed first.
const LEVELS: [(Level, u32); 5] =
    [(Level::Trace, 5), (Level::Debug, 10), (Level::Info, 20), (Level::Warn, 30), (Level::Error, 40)];

struct Queue(Mutex<Vec<(u32, String)>>);

static QUEUE: Queue = Queue(Mutex::new(Vec::new()));

impl Queue {
    fn lines(&self) -> MutexGuard<'_, Vec<(u32, String)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Log for Queue {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("augmint")
    }

    fn log(&self, record: &Record<'_>) {
        let number = LEVELS.iter().find(|(level, _)| *level == record.level()).map_or(0, |&(_, number)| number);
        let (text, mut lines) = (record.args().to_string(), self.lines());
        if self.enabled(record.metadata()) && lines.len() < MOST_LINES {
            lines.push((number, text));
        }
    }

    fn flush(&self) {}
}

/// Collects the lines that the listener wants. Importing the module does not, since the program has a logger of its own.
pub fn begin(listener: &Bound<'_, PyAny>) -> PyResult<()> {
    let least: u32 = listener.getattr("level")?.extract()?;
    let level = LEVELS.iter().find(|&&(_, number)| number >= least);
    log::set_max_level(level.map_or(LevelFilter::Off, |(level, _)| level.to_level_filter()));
    // This fails only when the queue is the logger already.
    let _ = log::set_logger(&QUEUE);
    Ok(())
}

pub fn deliver(listener: &Bound<'_, PyAny>) -> PyResult<()> {
    let lines = std::mem::take(&mut *QUEUE.lines());
    lines.into_iter().try_for_each(|line| listener.call_method1("log", line).map(drop))
}

/// Does work that cannot be stopped, with the GIL released, and then delivers its log.
pub fn during<T: Send>(listener: &Bound<'_, PyAny>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    begin(listener)?;
    let result = listener.py().detach(work);
    deliver(listener)?;
    Ok(result)
}
