//! `augmint explain`.

use crate::args::ExplainArgs;
use crate::signals::cancel_on_signals;
use crate::solve::is_same_file;
use crate::{Failure, console};
use augmint::explain::{Explanation, Lesson};
use augmint::{Run, Settings};
use std::io::Write;
use std::time::Duration;

fn list() -> std::io::Result<()> {
    let lines: Vec<_> = Lesson::ALL.iter().map(|lesson| format!("{:9}{}", lesson.name(), lesson.title())).collect();
    console::print(&lines.join("\n"))
}

/// Prints the text and writes the page. Returns whether there is a solution.
fn tell(args: &ExplainArgs, mut explanation: Explanation<'_>) -> Result<bool, Failure> {
    console::print(&explanation.to_string())?;
    if let Some(path) = &args.html {
        let write = |mut file: std::fs::File| file.write_all(explanation.html().as_bytes());
        std::fs::File::create(path)
            .and_then(write)
            .map_err(|cause| format!("{}: cannot write the page: {cause}", path.display()))?;
        log::info!("the page is in {}", path.display());
    }
    Ok(explanation.report().values().is_some())
}

/// Returns whether there is a solution.
pub fn run(args: &ExplainArgs) -> Result<bool, Failure> {
    let mut settings = Settings::new().with_backend(args.backend.clone());
    settings = args.method.into_iter().fold(settings, Settings::with_method);
    settings = Duration::try_from_secs_f64(args.time_limit.abs()).into_iter().fold(settings, Settings::with_time_limit);
    let Some(path) = &args.model else {
        return match args.lesson {
            Some(lesson) => tell(args, lesson.explain(settings)?),
            None => Ok(list().map(|()| true)?),
        };
    };
    if let Some(page) =
        args.html.as_ref().filter(|page| args.start.iter().chain([path]).any(|input| is_same_file(page, input)))
    {
        return Err(format!("{}: --html would overwrite an input of this run", page.display()).into());
    }
    let model = args.files.reader().read_model(path)?;
    let start = args.start.as_ref().map(|path| args.files.reader().read_solution(&model, path)).transpose()?;
    let mut run = Run::new(&model).with_settings(settings.with_cancel_token(cancel_on_signals()?));
    run = start.into_iter().fold(run, Run::with_partial_start);
    run = args.oracle.map(|oracle| oracle.on(&args.backend)).into_iter().fold(run, Run::with_oracle);
    tell(args, run.explain()?)
}
