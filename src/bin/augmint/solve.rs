//! `augmint solve`.

use crate::Failure;
use crate::args::SolveArgs;
use crate::console::{self, Table};
use crate::output::Output;
use crate::signals::cancel_on_signals;
use crate::trace::{self, Trace};
use augmint::{Error, Event, Run};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| a.is_file() && b.canonicalize().is_ok_and(|b| a == b))
}

/// Refuses to write over a file that the run reads. Only the solution may replace the start.
fn guard_inputs(args: &SolveArgs) -> Result<(), Failure> {
    let model = Some(&args.model);
    if args.output.is_some() && args.output == args.trace {
        return Err("--output and --trace name the same file".into());
    }
    for (flag, written, read) in [
        ("--output", &args.output, model),
        ("--trace", &args.trace, model),
        ("--trace", &args.trace, args.start.as_ref()),
    ] {
        if let Some((written, _)) = written.as_ref().zip(read).filter(|(written, read)| is_same_file(written, read)) {
            return Err(format!("{}: {flag} would overwrite an input of this run", written.display()).into());
        }
    }
    Ok(())
}

/// Returns whether there is a solution.
pub fn run(args: &SolveArgs) -> Result<bool, Failure> {
    let began = Instant::now();
    let model = args.files.reader().read_model(&args.model)?;
    let start = args.start.as_ref().map(|path| args.files.reader().read_solution(&model, path)).transpose()?;
    guard_inputs(args)?;
    let output = args.output.as_deref().map(Output::prepare).transpose()?;
    let mut trace = args.trace.as_deref().map(|path| Trace::open(path, &model)).transpose()?;
    let mut table = (!args.quiet).then(Table::default);
    let (variables, integers, rows, nonzeros) =
        (model.variable_count(), model.integer_count(), model.row_count(), model.nonzero_count());
    log::info!(
        "{}: {variables} variables ({integers} integer), {rows} rows, {nonzeros} non-zeros",
        args.model.display()
    );
    log::info!("method {}, backend {}, threads {}", args.method(), args.backend.name(), args.threads());

    let mut run =
        Run::new(&model).with_settings(args.settings(began.elapsed()).with_cancel_token(cancel_on_signals()?));
    if let Some(start) = start {
        run = run.with_partial_start(start);
    }
    if let Some(oracle) = args.oracle {
        run = run.with_oracle(oracle.on(&args.backend));
    }
    let run = run.with_observer(|event, progress| {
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
    if !args.json && !trace_has_stdout {
        console::print(&summary)?;
    } else if !args.quiet {
        console::note(&summary);
    }
    if args.json && !trace_has_stdout {
        console::print(&trace::report(&report, began.elapsed()).to_string())?;
    }
    saved?;
    Ok(report.values().is_some())
}
