//! `augmint handout`.

use super::args::{HandoutArgs, duration};
use super::{Failure, console, files};
use augmint::explain::{Lesson, index};
use augmint::io::{read_model, read_solution};
use augmint::{Run, Settings};
use std::path::Path;

/// Every page of ours says so, and no other file is replaced.
const MARK: &str = "Made by augmint";
const INDEX: &str = "index.html";

struct Page {
    file: String,
    title: String,
    html: String,
}

/// The title and the page of one of the lecturer's models.
fn own(path: &Path, settings: &Settings) -> Result<(String, String), Failure> {
    let (model, beside) =
        (files::named(read_model(path)?, path), path.with_file_name(files::stem(path) + ".start.sol"));
    let start = beside.exists().then(|| read_solution(&model, &beside)).transpose()?;
    let run = start.into_iter().fold(Run::new(&model).with_settings(settings.clone()), Run::with_partial_start);
    let html = run.explain().map_err(|error| format!("{}: {error}", path.display()))?.html();
    Ok((model.name().into(), html))
}

pub fn run(args: &HandoutArgs) -> Result<(), Failure> {
    let settings = duration(args.time_limit).into_iter().fold(Settings::new(), Settings::with_time_limit);
    let mut pages = Vec::<Page>::new();
    let mut add = |stem: &str, title: String, html: String| {
        // Some file systems do not tell the cases apart.
        let is_free = |file: &String| {
            file.to_lowercase() != INDEX && pages.iter().all(|page| page.file.to_lowercase() != file.to_lowercase())
        };
        let file =
            (1..).map(|k| if k == 1 { format!("{stem}.html") } else { format!("{stem}-{k}.html") }).find(is_free);
        pages.push(Page { file: file.unwrap_or_default(), title, html });
    };
    for lesson in Lesson::ALL {
        add(lesson.name(), lesson.title().into(), lesson.explain(Settings::new())?.html());
    }
    for path in &args.models {
        let (title, html) = own(path, &settings)?;
        add(&files::stem(path), title, html);
    }
    let (count, html) = (pages.len(), index(pages.iter().map(|page| (page.file.as_str(), page.title.as_str()))));
    pages.push(Page { file: INDEX.into(), title: String::new(), html });

    let is_foreign =
        |path: &Path| std::fs::read(path).is_ok_and(|bytes| !String::from_utf8_lossy(&bytes).contains(MARK));
    if let Some(path) = pages.iter().map(|page| args.folder.join(&page.file)).find(|path| is_foreign(path)) {
        return Err(format!(
            "{} is not a page of augmint's, so it is not replaced; name another folder",
            path.display()
        )
        .into());
    }
    std::fs::create_dir_all(&args.folder).map_err(|cause| files::cannot_write(&args.folder, "the pages", cause))?;
    for page in &pages {
        files::write(&args.folder.join(&page.file), "the page", |file| file.write_all(page.html.as_bytes()))?;
    }
    Ok(console::print(&format!("{count} pages are written. Open {}", args.folder.join(INDEX).display()))?)
}
