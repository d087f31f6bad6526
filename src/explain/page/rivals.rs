//! The comparison: what each method holds now, and the tree of branch and bound.

use super::plane::Plane;
use super::splits;
use crate::explain::Story;
use crate::explain::compare::{Comparison, Rival, shown};
use crate::explain::numbers::{decimal, fraction};
use crate::explain::tree::{Fate, Node, Tree};
use crate::markup::{during, group, in_turn, label, paragraphs, path, scrolling, svg};
use crate::model::Model;
use crate::model::number::exact;

/// The first this many nodes are drawn.
pub(super) const DRAWN: usize = 64;
/// A node's box, and its place with the space around it.
const BOX: [f64; 2] = [104.0, 42.0];
const SLOT: [f64; 2] = [116.0, 74.0];
/// Longer names are cut in the tree.
const NAME: usize = 7;

/// A linear program's number as the small fraction that it stands for, if it does.
fn small(value: f64) -> String {
    let short = format!("{value:.11e}").parse().ok().and_then(exact).map(|value| fraction(&value));
    short.filter(|short| short.len() <= 7).unwrap_or_else(|| decimal(value))
}

fn name(model: &Model, j: usize) -> String {
    let name = model.variable_name(j);
    name.char_indices().nth(NAME).map_or(name.into(), |(at, _)| format!("{}…", &name[..at]))
}

fn node(model: &Model, number: usize, node: &Node, [x, y]: [f64; 2]) -> String {
    let (class, fate) = match node.fate {
        Fate::Split(j, value) => ("tag", format!("{} = {}", name(model, j), small(value))),
        Fate::Best => ("tag best", "★ new best".into()),
        Fate::Beaten => ("tag", "✕ no better".into()),
        Fate::Infeasible => ("tag", "✕ infeasible".into()),
    };
    let first = node.objective.map_or(format!("{number}."), |objective| {
        format!("{number}. LP {}", decimal((objective * 100.0).round() / 100.0))
    });
    format!(
        r#"<rect class="{class}" x="{:.1}" y="{y:.1}" width="{}" height="{}" rx="6"/>"#,
        x - BOX[0] / 2.0,
        BOX[0],
        BOX[1]
    ) + &label("middle", [x, y + 17.0], &first)
        + &label("middle", [x, y + 35.0], &fate)
}

fn tree(model: &Model, tree: &Tree) -> String {
    let nodes = &tree.nodes[..tree.nodes.len().min(DRAWN)];
    // Nodes come depth first, so a lower branch stands below its parent, and an upper one just right of what is below it.
    let (mut places, mut used) = (Vec::<[usize; 2]>::new(), Vec::<usize>::new());
    for node in nodes {
        let [column, row] =
            node.branch.map_or([0, 0], |branch| [places[branch.parent][0], places[branch.parent][1] + 1]);
        used.resize(used.len().max(row + 1), 0);
        places.push([column.max(used[row]), row]);
        used[row] = column.max(used[row]) + 1;
    }
    let at = |k: usize| [(places[k][0] as f64 + 0.5) * SLOT[0], places[k][1] as f64 * SLOT[1] + 3.0];
    let drawn = nodes.iter().enumerate().map(|(k, each)| {
        let edge = each.branch.map(|branch| {
            let (from, to) = (at(branch.parent), at(k));
            let words = format!(
                "{} {} {}",
                name(model, branch.variable),
                if branch.is_up { '≥' } else { '≤' },
                decimal(branch.limit)
            );
            let (left, turn) = (-0.36 * BOX[0], from[1] + BOX[1] + 7.0);
            let corners = [
                [from[0] + left, from[1] + BOX[1]],
                [from[0] + left, turn],
                [to[0] + left, turn],
                [to[0] + left, to[1]],
            ];
            path("axis", corners) + &label("", [to[0] + left + 6.0, to[1] - 6.0], &words)
        });
        group(
            &format!(r#" class="later"{}"#, during(k as u64 + 1, None)),
            &(edge.unwrap_or_default() + &node(model, k + 1, each, at(k))),
        )
    });
    let size = [used.iter().copied().max().unwrap_or(0) as f64 * SLOT[0], used.len() as f64 * SLOT[1] - 24.0];
    let cut = if tree.nodes.len() > DRAWN {
        format!(" These are the first {DRAWN} of {} nodes.", tree.nodes.len())
    } else {
        String::new()
    };
    format!(
        r#"<h3>The tree of branch and bound</h3><p class="note">Each node is a linear program (LP), split on its first fractional variable, lower branch first. Dashed nodes are still to come.{cut}</p>{}"#,
        scrolling("The tree", &svg("tree", size, "The tree of branch and bound", &drawn.collect::<String>()))
    )
}

fn row(rival: &Rival, stops: &[u64]) -> String {
    let cell = |class: &str, words: &dyn Fn(u64) -> String| {
        let mut turns: Vec<_> = stops.iter().map(|&stop| (stop, words(stop))).collect();
        turns.dedup_by(|later, earlier| later.1 == earlier.1);
        format!(
            r#"<td class="{class}">{}</td>"#,
            in_turn(turns).map(|(shown, words)| format!("<span{shown}>{words}</span>")).collect::<String>()
        )
    };
    let best =
        |stop| shown(rival.at(stop).objective) + if rival.is_proved && stop >= rival.total { " ✓" } else { "" };
    let (best, bound) = (cell("best", &best), cell("bound", &|stop| shown(rival.at(stop).bound)));
    format!(r#"<tr><th scope="row">{}</th>{best}{bound}<td class="words">{}</td></tr>"#, rival.name(), rival.ending())
}

pub(super) fn section(story: &Story, comparison: &Comparison, plane: Option<&Plane<'_>>, stops: &[u64]) -> String {
    let header =
        ["method", "best point", "bound", "in the end"].map(|cell| format!(r#"<th scope="col">{cell}</th>"#)).concat();
    let rows: String = comparison.rivals.iter().map(|rival| row(rival, stops)).collect();
    let now: String =
        in_turn(stops.iter().map(|&stop| (stop, stop))).map(|(shown, stop)| format!("<b{shown}>{stop}</b>")).collect();
    let paths = plane.map(|plane| {
        let walkers = comparison.rivals.iter().filter(|rival| rival.method.is_some());
        format!(r#"<div class="thumbnails">{}</div>"#, walkers.map(|rival| plane.thumbnail(rival)).collect::<String>())
    });
    let (own, nodes) =
        (comparison.rivals.iter().find(|rival| rival.method == Some(story.method)), &comparison.tree.nodes);
    let splits = plane.zip(own).map(|(plane, own)| splits::figure(plane, &nodes[..nodes.len().min(DRAWN)], own));
    format!(
        r#"<section id="comparison" class="watch"><h2>If each method stopped now</h2><div class="pair"><div><p>After {now} oracle calls, or nodes of branch and bound. No point can beat the bound, and ✓ marks a proof. A method that makes several calls for one step can hold a point that it has not moved to.</p>{}{}{}</div><div>{}{}</div></div></section>"#,
        scrolling(
            "What each method holds",
            &format!("<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>")
        ),
        paths.unwrap_or_default(),
        paragraphs(&comparison.remarks()),
        splits.unwrap_or_default(),
        if nodes.is_empty() { String::new() } else { tree(&story.model, &comparison.tree) },
    )
}
