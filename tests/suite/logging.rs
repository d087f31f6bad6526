//! Catches the library's log.

use log::{Level, LevelFilter, Log, Metadata, Record};
use std::cell::RefCell;

thread_local! {
    static LINES: RefCell<Option<Vec<(Level, String)>>> = const { RefCell::new(None) };
}

struct Catcher;

impl Log for Catcher {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("augmint")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            let line = (record.level(), record.args().to_string());
            LINES.with_borrow_mut(|lines| lines.as_mut().map(|lines| lines.push(line)));
        }
    }

    fn flush(&self) {}
}

/// The result of `work`, and the lines that it has logged on this thread at this level.
pub fn logged<T>(level: Level, work: impl FnOnce() -> T) -> (T, Vec<String>) {
    // This fails only when another test has set it.
    let _ = log::set_logger(&Catcher);
    log::set_max_level(LevelFilter::Info);
    LINES.set(Some(Vec::new()));
    let result = work();
    (result, LINES.take().unwrap().into_iter().filter(|line| line.0 == level).map(|line| line.1).collect())
}
