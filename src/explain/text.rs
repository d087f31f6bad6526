//! A run as text for the terminal.

use super::Story;
use super::compare::Comparison;
use super::record::{Call, Record};
use super::words::listing;
use crate::markup::aligned;
use crate::model::counted;

/// Paragraphs are wrapped to this width.
const WIDTH: usize = 88;
/// A run of more calls than this is summarised by phase ...
const IN_FULL: u64 = 40;
/// ... after this many of its calls that end in a step.
const SAMPLES: usize = 3;

fn wrapped(paragraph: &str, indent: usize) -> String {
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => *line += word,
            Some(line) if indent + line.chars().count() + word.chars().count() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join(&format!("\n{}", " ".repeat(indent)))
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

fn section(title: &str, body: &str) -> String {
    format!("{title}\n{}", indented(body))
}

fn paragraphs(paragraphs: &[String]) -> String {
    paragraphs.iter().map(|paragraph| wrapped(paragraph, 0)).collect::<Vec<_>>().join("\n\n")
}

fn call(story: &Story, record: &Record, call: &Call) -> String {
    let lines =
        story.outcome(record, call).into_iter().map(|(label, text)| format!("{label:11}{}\n", wrapped(&text, 11)));
    section(&record.title(call), &(aligned(&record.table(call)) + &lines.collect::<String>()))
}

fn run(story: &Story, record: &Record) -> Vec<String> {
    let code = story.pseudocode().iter().zip(1..).map(|(line, number)| format!("{number}. {line}\n"));
    let mut parts = vec![
        section("In equality form", &listing(&record.form)),
        section("How to read a call", &paragraphs(&story.primer(record))),
        section(&format!("The method {}", story.method), &code.collect::<String>()),
        wrapped(&record.start_sentence(), 0),
    ];
    if story.report.calls() <= IN_FULL {
        parts.extend(record.calls.iter().map(|each| call(story, record, each)));
    } else {
        parts.push(format!(
            "There are {}. Here are the first steps, and then each phase.",
            counted(story.report.calls(), "call")
        ));
        parts.extend(
            record.calls.iter().filter(|each| each.step.is_some()).take(SAMPLES).map(|each| call(story, record, each)),
        );
        parts.push(section("By phase", &aligned(&record.phase_table())));
    }
    parts
}

pub(super) fn text(story: &Story, comparison: Option<&Comparison>) -> String {
    let mut parts = vec![story.heading()];
    parts.extend(story.lesson.map(|lesson| wrapped(lesson.opening(), 0)));
    parts.push(section("The model", &listing(&story.model)));
    parts.extend(story.record.iter().flat_map(|record| run(story, record)));
    parts.push(section("The result", &paragraphs(&story.verdict())));
    parts.extend(comparison.map(|comparison| {
        section(
            "What each method holds, by calls or nodes",
            &(aligned(&comparison.ladder()) + "\n" + &paragraphs(&comparison.remarks())),
        )
    }));
    parts.extend(story.moral().map(|moral| section("The point", &wrapped(moral, 0))));
    parts.join("\n\n")
}
