//! A run as one page of HTML.
//!
//! Every moment of the run is in the page, marked with the calls during which it shows. The script
//! only shows and hides, so it can get no number wrong.

mod network;
mod plane;
mod progress;
mod rivals;

use super::Story;
use super::compare::Comparison;
use super::record::{Call, Record};
use super::words::listing;
use crate::markup::{document, in_turn, paragraphs, scrolling, table, text};
use crate::model::counted;
use plane::Plane;

/// The calls at which the slider stops. It goes on past the run's end while a rival is still at work.
fn stops(record: &Record, comparison: Option<&Comparison>) -> Vec<u64> {
    let last = record.calls.last().map_or(0, |call| call.number);
    let longest =
        comparison.iter().flat_map(|comparison| &comparison.rivals).map(|rival| rival.total).max().unwrap_or(0);
    [0].into_iter()
        .chain(record.calls.iter().map(|call| call.number))
        .chain(last + 1..=longest.min(rivals::DRAWN as u64))
        .collect()
}

fn controls(story: &Story, stops: &[u64]) -> String {
    let total = story.report.calls();
    let status = |stop: u64| match stop {
        0 => "Start".into(),
        _ if stop <= total => format!("Call {stop} of {total}"),
        _ => format!("Done; others at {stop}"),
    };
    let statuses: String = in_turn(stops.iter().map(|&stop| (stop, status(stop))))
        .map(|(shown, words)| format!("<span{shown}>{words}</span>"))
        .collect();
    format!(
        r#"<nav id="controls" aria-label="Steps"><button id="back" aria-label="Previous call">←</button><button id="play">Play</button><button id="next" aria-label="Next call">→</button><output id="status" for="slider">{statuses}</output><input id="slider" type="range" min="0" max="{}" value="0" autocomplete="off" aria-label="Call" data-stops="{}"></nav>"#,
        stops.len() - 1,
        stops.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")
    )
}

fn pseudocode(story: &Story, record: &Record, stops: &[u64]) -> String {
    let line_at = |k: usize| match k.min(record.calls.len()).checked_sub(1) {
        None => 0,
        Some(k) => story.line_of(&record.calls[k], record.calls.get(k + 1)),
    };
    let line = |(line, words): (usize, &&str)| {
        let at: Vec<_> = (0..stops.len()).filter(|&k| line_at(k) == line).map(|k| stops[k].to_string()).collect();
        format!(
            r#"<li data-at="{}"{}>{}</li>"#,
            at.join(" "),
            if line == 0 { r#" aria-current="step""# } else { "" },
            text(words)
        )
    };
    format!(
        r#"<ol id="code" aria-label="The method">{}</ol>"#,
        story.pseudocode().iter().enumerate().map(line).collect::<String>()
    )
}

fn call(story: &Story, record: &Record, call: &Call) -> String {
    let line = |(label, words): (&str, String)| format!("<dt>{label}</dt><dd>{}</dd>", text(&words));
    let lines: String = story.outcome(record, call).into_iter().map(line).collect();
    let prices = record.table(call);
    let prices = if prices.is_empty() { String::new() } else { scrolling("Prices", &table(&prices)) };
    let ending = story
        .verdict()
        .get(1)
        .filter(|_| call.number == story.report.calls())
        .map(|why| format!(r#"<p class="why">{}</p>"#, text(why)));
    format!("<h3>{}</h3>{prices}<dl>{lines}</dl>{}", text(&record.title(call)), ending.unwrap_or_default())
}

fn run(story: &Story, record: &Record, comparison: Option<&Comparison>) -> String {
    let (model, stops, plane) = (&story.model, stops(record, comparison), Plane::of(&story.model, record));
    let start = format!(
        "<h3>The start</h3><p>{}</p><p>Press → or drag the slider to make the first call.</p>",
        text(&record.start_sentence())
    );
    let calls = record.calls.iter().map(|each| (each.number, call(story, record, each)));
    let calls: String = in_turn([(0, start)].into_iter().chain(calls))
        .map(|(shown, call)| format!("<article{shown}>{call}</article>\n"))
        .collect();
    let titled = |title: &str, content: String| format!("<div><h3>{title}</h3>{content}</div>");
    let (chart, bars) =
        (titled("The objective", progress::chart(record)), titled("The variables", progress::bars(model, record)));
    // With no picture of the model, the two for any size take its place.
    let (picture, below) = match plane.as_ref().map(Plane::figure).or_else(|| network::figure(model, record)) {
        Some(picture) => (picture, format!(r#"<div class="pair">{chart}{bars}</div>"#)),
        None => (bars + &chart, String::new()),
    };
    let thinned = (record.calls.len() as u64) < story.report.calls();
    let thinned = thinned.then(|| {
        let kept = counted(record.calls.len(), "call");
        format!(
            r#"<h3>By phase</h3><p class="note">The run is long, so the slider stops at {kept} only.</p>{}"#,
            scrolling("Phases", &table(&record.phase_table()))
        )
    });
    format!(
        r#"<main>{}<section><div class="pair" id="stage"><div id="picture">{picture}</div><div><div id="call">{calls}</div>{}</div></div>{below}{}</section>{}</main>"#,
        controls(story, &stops),
        pseudocode(story, record, &stops),
        thinned.unwrap_or_default(),
        comparison.map(|comparison| rivals::section(model, comparison, plane.as_ref(), &stops)).unwrap_or_default(),
    )
}

pub(super) fn page(story: &Story, comparison: Option<&Comparison>) -> String {
    let heading = text(&story.heading());
    let opening = story.lesson.map(|lesson| paragraphs(&[lesson.opening().into()])).unwrap_or_default();
    let listed = |title: &str, whole: String| {
        let lines: String = whole.lines().map(|line| format!("<span>{}</span>", text(line))).collect();
        format!("<div><h2>{title}</h2>{}</div>", scrolling(title, &format!("<pre>{lines}</pre>")))
    };
    let mut listings = listed("The model", listing(&story.model));
    let (mut primer, mut main) = (String::new(), String::new());
    if let Some(record) = &story.record {
        listings += &listed("In equality form", listing(&record.form));
        primer = format!("<h2>How to read a call</h2>{}", paragraphs(&story.primer(record)));
        main = run(story, record, comparison);
    }
    let moral =
        story.moral().map(|moral| format!("<h2>The point</h2>{}", paragraphs(&[moral.into()]))).unwrap_or_default();
    let body = format!(
        r#"<header><button id="theme">Light / dark</button><h1>{heading}</h1>{opening}<div class="pair">{listings}</div>{primer}</header>
{main}
<footer><h2>The result</h2>{}{moral}<p class="note">Made by augmint from a run's events. The method is from Schulz and Weismantel (2002).</p></footer>"#,
        paragraphs(&story.verdict()),
    );
    document(&story.heading(), &body, include_str!("page.js"))
}
