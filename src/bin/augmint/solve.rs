//! `augmint solve`.

use crate::args::SolveArgs;
use crate::console::{self, Table};
use crate::output::Output;
use crate::signals::cancel_on_signals;
use crate::trace::{self, Trace};
use crate::{Failure, files};
use augmint::io::write_changes;
use augmint::{Error, Event, Run};
use std::ops::ControlFlow;
use std::time::Instant;

/// Refuses to write over a file that the run reads. Only the solution may replace the start.
fn guard_inputs(args: &SolveArgs) -> Result<(), Failure> {
    let written = [("--output", &args.output), ("--trace", &args.trace), ("--changes", &args.changes)];
    let written = written.map(|(flag, path)| (flag, path.as_deref()));
    files::guard(&written, &[Some(&args.model)])?;
    files::guard(&written[1..], &[args.start.as_deref()])?;
    args.changes.iter().try_for_each(|path| files::probe(path, "the changes"))
}

/// Returns whether there is a solution.
pub fn run(args: &SolveArgs) -> Result<bool, Failure> {
    let began = Instant::now();
    let model = args.files.reader().read_model(&args.model)?;
    let start = args.start.as_ref().map(|path| args.files.reader().read_solution(&model, path)).transpose()?;
    guard_inputs(args)?;
    let output = args.output.as_deref().map(Output::prepare).transpose()?;
    let mut trace = args.trace.as_deref().map(|path| Trace::open(path, &model)).transpose()?;
    let mut table = (!args.run.quiet).then(Table::default);
    console::introduce(&args.model, &model);
    log::info!("method {}, backend {}, threads {}", args.method(), args.run.backend.name(), args.run.threads());

    let mut run =
        Run::new(&model).with_settings(args.settings(began.elapsed()).with_cancel_token(cancel_on_signals()?));
    if let Some(start) = start {
        run = run.with_partial_start(start);
    }
    if let Some(oracle) = args.oracle {
        run = run.with_oracle(oracle.on(&args.run.backend));
    }
    let run = args.scope.limit(&model, run)?.with_observer(|event, progress| {
        if let (Some(output), Event::Incumbent { values, .. }) = (&output, event) {
            output.post(values);
        }
        trace.iter_mut().for_each(|trace| trace.hear(event, progress, began.elapsed()));
        table.iter_mut().for_each(|table| table.hear(event, progress, began.elapsed()));
        ControlFlow::Continue(())
    });
    let solved = match &output {
        Some(output) => output.during(&model, || run.solve()),
        None => run.solve(),
    };
    if let (Some(output), Err(Error::Oracle { report, .. })) = (&output, &solved) {
        output.finish(&model, report.values())?;
    }
    let report = solved?;

    // The report is shown even if the solution cannot be saved.
    let saved = output.map(|output| output.finish(&model, report.values())).transpose();
    table.iter_mut().for_each(Table::flush);
    trace.iter_mut().for_each(|trace| trace.end(&report, began.elapsed()));
    let summary = console::summary(&model, &report, matches!(saved, Ok(Some(()))));
    let trace_has_stdout = args.trace.as_deref().is_some_and(trace::is_stdout);
    if !args.run.json && !trace_has_stdout {
        console::print(&summary)?;
    } else if !args.run.quiet {
        console::note(&summary);
    }
    if args.run.json && !trace_has_stdout {
        console::print(&trace::report(&report, began.elapsed()).to_string())?;
    }
    if let Some((path, changes)) = args.changes.as_ref().zip(report.changes()) {
        files::write(path, "the changes", |file| write_changes(changes, file))?;
    }
    saved?;
    Ok(report.values().is_some())
}
