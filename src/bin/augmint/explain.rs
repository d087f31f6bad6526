//! `augmint explain`.

use crate::args::{ExplainArgs, duration};
use crate::signals::cancel_on_signals;
use crate::{Failure, console, files};
use augmint::explain::{Explanation, Lesson};
use augmint::{Run, Settings};

fn list() -> std::io::Result<()> {
    let lines: Vec<_> = Lesson::ALL.iter().map(|lesson| format!("{:9}{}", lesson.name(), lesson.title())).collect();
    console::print(&lines.join("\n"))
}

/// Prints the text and writes the page. Returns whether there is a solution.
fn tell(args: &ExplainArgs, mut explanation: Explanation<'_>) -> Result<bool, Failure> {
    console::print(&explanation.to_string())?;
    if let Some(path) = &args.html {
        files::write(path, "the page", |file| file.write_all(explanation.html().as_bytes()))?;
        log::info!("the page is in {}", path.display());
    }
    Ok(explanation.report().values().is_some())
}

/// Returns whether there is a solution.
pub fn run(args: &ExplainArgs) -> Result<bool, Failure> {
    let mut settings = Settings::new().with_backend(args.backend.clone());
    settings = args.method.into_iter().fold(settings, Settings::with_method);
    settings = duration(args.time_limit).into_iter().fold(settings, Settings::with_time_limit);
    let Some(path) = &args.model else {
        return match args.lesson {
            Some(lesson) => tell(args, lesson.explain(settings)?),
            None => Ok(list().map(|()| true)?),
        };
    };
    files::guard(&[("--html", args.html.as_deref())], &[Some(path), args.start.as_deref()])?;
    let model = args.files.model(path)?;
    let start = args.start.as_ref().map(|path| args.files.reader().read_solution(&model, path)).transpose()?;
    let mut run = Run::new(&model).with_settings(settings.with_cancel_token(cancel_on_signals()?));
    run = start.into_iter().fold(run, Run::with_partial_start);
    run = args.oracle.map(|oracle| oracle.on(&args.backend)).into_iter().fold(run, Run::with_oracle);
    tell(args, run.explain()?)
}
