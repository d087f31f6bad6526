//! Sorts the library's log by run.
//!
//! Warnings and progress come from the thread that has called the library, and go to that thread's sink. The details
//! that its helper threads log belong to no run that we can tell, and wait in one queue.

use log::{Level, LevelFilter, Log, Metadata, Record};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Lines beyond these are dropped while nobody fetches any.
const MOST_UNOWNED: usize = 10_000;
/// Each level's number in Python's `logging`, the most detailed first.
const LEVELS: [(Level, u32); 5] =
    [(Level::Trace, 5), (Level::Debug, 10), (Level::Info, 20), (Level::Warn, 30), (Level::Error, 40)];

/// A level's number, and the text.
pub type Line = (u32, String);

struct Sink {
    least: u32,
    take: Box<dyn Fn(Line)>,
}

thread_local! {
    static SINK: RefCell<Option<Sink>> = const { RefCell::new(None) };
}

static UNOWNED: Mutex<VecDeque<Line>> = Mutex::new(VecDeque::new());

fn unowned() -> MutexGuard<'static, VecDeque<Line>> {
    UNOWNED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn next_unowned() -> Option<Line> {
    // Without such lines the lock is never taken, so a `fork` cannot copy it while it is held.
    (log::max_level() > LevelFilter::Info).then(|| unowned().pop_front()).flatten()
}

struct Sorter;

impl Log for Sorter {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("augmint")
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let number = LEVELS.iter().find(|(level, _)| *level == record.level()).map_or(0, |&(_, number)| number);
        let line = || (number, record.args().to_string());
        SINK.with_borrow(|sink| match sink {
            Some(sink) if number >= sink.least => (sink.take)(line()),
            Some(_) => {}
            None => {
                let mut lines = unowned();
                if lines.len() < MOST_UNOWNED {
                    lines.push_back(line());
                }
            }
        });
    }

    fn flush(&self) {}
}

/// Hands `take` what `work` logs on this thread, from the level `least` up.
pub fn with_sink<T>(least: u32, take: impl Fn(Line) + 'static, work: impl FnOnce() -> T) -> T {
    // Importing the module sets no logger, since the program has its own. This fails only when it is set already.
    let _ = log::set_logger(&Sorter);
    // Another run's stream may want `Info`. Only `logging` wants more, and its level is the same for all runs.
    let level = LEVELS.iter().find(|&&(_, number)| number >= least).map_or(Level::Error, |&(level, _)| level);
    log::set_max_level(level.max(Level::Info).to_level_filter());
    SINK.set(Some(Sink { least, take: Box::new(take) }));
    let result = work();
    SINK.set(None);
    result
}
