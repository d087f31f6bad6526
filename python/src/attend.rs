//! Runs the library on a thread of its own. Python sees signals only on its main thread, so the calling
//! thread stays free to look for Ctrl-C, and to pass on the progress and the log.

use crate::logging;
use augmint::{CancelToken, Event, Progress};
use numpy::IntoPyArray;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(20);
/// As much as a main thread has.
const STACK: usize = 8 << 20;

/// A new best point or bound. The run waits until the listener has heard it.
struct News {
    progress: Progress,
    /// What found the point, and its values.
    point: Option<(&'static str, Vec<f64>)>,
    stops: Sender<bool>,
}

impl News {
    fn tell(self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        let (progress, (source, values)) = (self.progress, self.point.unzip());
        let values = values.map(|values| values.into_pyarray(listener.py()));
        let figures = (progress.time().as_secs_f64(), progress.objective(), progress.bound(), progress.gap());
        let stops = listener.call_method1("hear", (figures, source, values))?.is_truthy()?;
        // The run is waiting for this.
        let _ = self.stops.send(stops);
        Ok(())
    }
}

/// The run's end of the line to the calling thread.
pub struct Observer {
    news: Sender<News>,
    is_wanted: bool,
}

impl Observer {
    pub fn hear(&self, event: &Event<'_>, progress: &Progress) -> ControlFlow<()> {
        let point = match *event {
            Event::Incumbent { source, values, .. } if self.is_wanted => Some((source.name(), values.to_vec())),
            Event::Bound { .. } if self.is_wanted => None,
            _ => return ControlFlow::Continue(()),
        };
        let (stops, reply) = channel();
        // With no reply, the listener has failed and the run is being cancelled.
        let _ = self.news.send(News { progress: *progress, point, stops });
        if reply.recv() == Ok(true) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Waits for `work`, which `token` must stop. Ctrl-C stops it and keeps its result. Any other exception, of the
/// listener or of a signal's handler, stops it and is raised.
pub fn attend<T: Send>(
    listener: &Bound<'_, PyAny>,
    token: &CancelToken,
    work: impl FnOnce(&Observer) -> T + Send,
) -> PyResult<T> {
    let (py, (news, mut inbox)) = (listener.py(), channel());
    let observer = Observer { news, is_wanted: listener.getattr("wants_progress")?.is_truthy()? };
    logging::begin(listener)?;
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || work(&observer))?;
        let (mut failure, mut is_running) = (None, true);
        while is_running {
            let inbox = &mut inbox;
            let news = py.detach(move || inbox.recv_timeout(POLL));
            is_running = !matches!(news, Err(RecvTimeoutError::Disconnected));
            if failure.is_some() {
                continue;
            }
            let served = py.check_signals().and_then(|()| logging::deliver(listener));
            if let Err(error) = served.and_then(|()| news.map_or(Ok(()), |news| news.tell(listener))) {
                token.cancel();
                failure = Some(error).filter(|error| !error.is_instance_of::<PyKeyboardInterrupt>(py));
            }
        }
        let result = worker.join().map_err(|_| PyRuntimeError::new_err("augmint met a fault of its own"));
        failure.map_or(result, Err)
    })
}
