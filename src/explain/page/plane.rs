//! The picture of a model with two variables: the polygon, its lattice points and the path.

use crate::explain::compare::Rival;
use crate::explain::grid::Grid;
use crate::explain::record::{Call, Record, Reply};
use crate::explain::words::decimal;
use crate::markup::{Scale, arrowhead, during, group, in_turn, label, path, svg};
use crate::model::Model;
use crate::model::number::float;
use crate::native::NEGLIGIBLE;

const SIZE: [f64; 2] = [400.0, 350.0];

type Point = [f64; 2];

pub(super) struct Plane<'a> {
    model: &'a Model,
    record: &'a Record,
    grid: &'a Grid,
    scales: [Scale; 2],
    /// Where the run stands after each kept call, and at 0.
    positions: Vec<(u64, Point)>,
}

/// The part of a convex polygon in which `a·p ≤ limit`.
fn clipped(polygon: &[Point], a: Point, limit: f64) -> Vec<Point> {
    let excess = |p: Point| a[0] * p[0] + a[1] * p[1] - limit;
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let parts = edges.flat_map(|(&p, &q)| {
        let share = excess(p) / (excess(p) - excess(q));
        let (is_in, next_is_in) = (excess(p) <= NEGLIGIBLE, excess(q) <= NEGLIGIBLE);
        [
            is_in.then_some(p),
            (is_in != next_is_in).then(|| [0, 1].map(|j| p[j] + share.clamp(0.0, 1.0) * (q[j] - p[j]))),
        ]
    });
    parts.flatten().collect()
}

impl<'a> Plane<'a> {
    pub fn of(model: &'a Model, record: &'a Record) -> Option<Self> {
        let (grid, mut x) = (record.grid.as_ref()?, record.start.clone());
        let place = |x: &[_]| <Point>::try_from(record.form.values(x)).unwrap_or_default();
        let mut positions = vec![(0, place(&x))];
        for call in &record.calls {
            call.moved.iter().for_each(|(j, value)| x[*j].clone_from(value));
            positions.push((call.number, place(&x)));
        }
        let scales = [(0, [52.0, SIZE[0] - 8.0]), (1, [SIZE[1] - 42.0, 24.0])].map(|(j, pixels)| {
            let values = grid.axes[j].values.iter().copied().chain(positions.iter().map(|(_, point)| point[j]));
            Scale::around(values, 0.7 * grid.axes[j].spacing, pixels)
        });
        Some(Self { model, record, grid, scales, positions })
    }

    fn at(&self, point: Point) -> Point {
        [0, 1].map(|j| self.scales[j].at(point[j]))
    }

    fn window(&self) -> Vec<Point> {
        let [[left, right], [bottom, top]] = self.scales.map(|scale| scale.values);
        vec![[left, bottom], [right, bottom], [right, top], [left, top]]
    }

    fn polygon(&self) -> String {
        let milp = self.model.milp();
        let bounds = [([1.0, 0.0], milp.lower[0], milp.upper[0]), ([0.0, 1.0], milp.lower[1], milp.upper[1])];
        let rows = (0..milp.height()).map(|i| {
            ([[1.0, 0.0], [0.0, 1.0]].map(|unit| milp.rows.dot(i, &unit)), milp.row_lower[i], milp.row_upper[i])
        });
        let sides = bounds.into_iter().chain(rows).flat_map(|(a, lower, upper)| [(a, upper), ([-a[0], -a[1]], -lower)]);
        let polygon = sides
            .filter(|(_, limit)| limit.is_finite())
            .fold(self.window(), |polygon, (a, limit)| clipped(&polygon, a, limit));
        path("polygon", polygon.iter().chain(polygon.first()).map(|&point| self.at(point)))
    }

    fn axes(&self) -> String {
        let [across, up] = self.scales;
        let ticks = |j: usize| self.scales[j].ticks(8, if self.model.milp().integer[j] { 1.0 } else { 0.0 });
        let below = ticks(0).map(|tick| label("tick middle", [across.at(tick), up.pixels[0] + 17.0], &decimal(tick)));
        let beside =
            ticks(1).map(|tick| label("tick end", [across.pixels[0] - 6.0, up.at(tick) + 5.0], &decimal(tick)));
        let frame = path(
            "axis",
            [[across.pixels[0], up.pixels[1]], [across.pixels[0], up.pixels[0]], [across.pixels[1], up.pixels[0]]],
        );
        let names = [("end", [SIZE[0] - 8.0, SIZE[1] - 5.0], 0), ("", [4.0, 15.0], 1)]
            .map(|(class, at, j)| label(class, at, self.model.variable_name(j)));
        below.chain(beside).chain([frame]).chain(names).collect()
    }

    fn grid_point(&self, place: [usize; 2]) -> Point {
        self.at([0, 1].map(|j| self.grid.axes[j].values[place[j]]))
    }

    /// The width and the height of a grid point's cell.
    fn cell(&self) -> Point {
        [0, 1].map(|j| (self.scales[j].at(self.grid.axes[j].spacing) - self.scales[j].at(0.0)).abs().max(4.0))
    }

    fn is_whole(&self) -> bool {
        self.grid.axes.iter().all(|axis| axis.is_whole)
    }

    fn dots(&self) -> String {
        let dot = |place| {
            let [x, y] = self.grid_point(place);
            format!("M{x:.1} {y:.1}h.01")
        };
        let [columns, rows] = [0, 1].map(|j| self.grid.axes[j].values.len());
        let all: String = (0..columns * rows).map(|k| dot([k % columns, k / columns])).collect();
        let feasible: String = self.grid.feasible.iter().map(|(place, _)| dot(*place)).collect();
        let size = (0.3 * self.cell()[0].min(self.cell()[1])).min(8.0);
        format!(r#"<path class="outside" d="{all}"/><path class="inside" stroke-width="{size:.1}" d="{feasible}"/>"#)
    }

    /// A square on each point, or on each cell if the points stand for their neighbours.
    fn squares(&self, class: &str, points: &[usize]) -> String {
        let [width, height] =
            if self.is_whole() { [(0.86 * self.cell()[0].min(self.cell()[1])).min(28.0); 2] } else { self.cell() };
        let square = |&at: &usize| {
            let [x, y] = self.grid_point(self.grid.feasible[at].0);
            format!("M{:.1} {:.1}h{width:.1}v{height:.1}h-{width:.1}z", x - width / 2.0, y - height / 2.0)
        };
        let sampled = if self.is_whole() { "" } else { " sampled" };
        format!(r#"<path class="{class}{sampled}" d="{}"/>"#, points.iter().map(square).collect::<String>())
    }

    fn arrow(&self, class: &str, from: Point, to: Point) -> String {
        let (from, to) = (self.at(from), self.at(to));
        let size = (0.6 * f64::hypot(to[0] - from[0], to[1] - from[1])).min(if class == "walked" { 9.0 } else { 14.0 });
        if from == to { String::new() } else { path(class, [from, to]) + &arrowhead(class, from, to, size) }
    }

    /// A ring at the point, and the line of equal objective through it.
    fn here(&self, point: Point) -> String {
        let (cost, [x, y]) = ([0, 1].map(|j| self.model.milp().cost[j]), self.at(point));
        let level = cost[0] * point[0] + cost[1] * point[1];
        let on_line = clipped(&clipped(&self.window(), cost, level), cost.map(|cost| -cost), -level);
        let order =
            |p: &Point, q: &Point| (cost[1] * p[0] - cost[0] * p[1]).total_cmp(&(cost[1] * q[0] - cost[0] * q[1]));
        let ends = [on_line.iter().copied().min_by(order), on_line.iter().copied().max_by(order)];
        let line = path("level", ends.into_iter().flatten().filter(|_| cost != [0.0; 2]).map(|point| self.at(point)));
        format!(r#"{line}<circle class="here" cx="{x:.1}" cy="{y:.1}" r="9"/>"#)
    }

    fn overlay(&self, call: &Call, end: Point) -> String {
        let Some(&[x, y]) = call.view.as_ref().map(|view| &view.at[..]) else { return String::new() };
        let mut parts = self.here([x, y]);
        let mut tip = [x, y];
        if let Reply::Direction { direction, .. } = &call.reply {
            for (j, change) in direction.changes().iter().filter(|(j, _)| *j < 2) {
                let moved = |by| self.record.form.columns()[*j].in_model(by).unwrap_or_default();
                tip[*j] += float(&(moved(change) - moved(&crate::model::number::Rational::default())));
            }
        }
        if call.step.is_some() && tip != end {
            parts += &self.arrow("stretched", [x, y], end);
        }
        parts + &self.arrow("answer", [x, y], tip)
    }

    pub fn figure(&self) -> String {
        let calls = || self.record.calls.iter().zip(&self.positions[1..]);
        let views = calls().filter_map(|(call, _)| Some((call.number, call.view.as_ref()?)));
        let shading = in_turn(views).map(|(shown, view)| {
            group(&shown, &(self.squares("close", &view.close) + &self.squares("accepted", &view.accepted)))
        });
        let walked = self.positions.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        let walked =
            walked.map(|pair| group(&during(pair[1].0 + 1, None), &self.arrow("walked", pair[0].1, pair[1].1)));
        let overlays = calls().map(|(call, (_, end))| (call.number, self.overlay(call, *end)));
        let overlays = in_turn([(0, self.here(self.positions[0].1))].into_iter().chain(overlays))
            .map(|(shown, overlay)| group(&shown, &overlay));
        let dots = if self.is_whole() { self.dots() } else { String::new() };
        let content =
            [self.polygon(), self.axes(), shading.collect(), dots, walked.collect(), overlays.collect()].concat();

        let key = |content: &str, words: &str| {
            format!(
                "<li>{} {words}</li>",
                svg("key", [30.0, 20.0], "", content).replace(r#"role="img""#, r#"aria-hidden="true""#)
            )
        };
        let stroke = |class| path(class, [[1.0, 10.0], [29.0, 10.0]]);
        let keys = [
            key(r#"<circle class="here" cx="15" cy="10" r="7"/>"#, "the point x"),
            key(
                r#"<path class="accepted" d="M7 2h16v16h-16z"/>"#,
                if self.is_whole() { "the oracle may pick this" } else { "the oracle may pick this (sampled)" },
            ),
            if self.record.calls.iter().filter_map(|call| call.view.as_ref()).any(|view| !view.close.is_empty()) {
                key(r#"<path class="close" d="M7 2h16v16h-16z"/>"#, "and this, once μ is halved")
            } else {
                String::new()
            },
            key(&stroke("answer"), "its direction z"),
            key(&stroke("stretched"), "the stretched step"),
            key(&stroke("walked"), "earlier steps"),
            key(&stroke("level"), "as good as x"),
        ];
        format!(
            r#"{}<ul class="keys">{}</ul>"#,
            svg("plane", SIZE, "The feasible polygon, with the path of the run", &content),
            keys.concat()
        )
    }

    /// The polygon with one method's path.
    pub fn thumbnail(&self, rival: &Rival) -> String {
        let legs = rival.path.windows(2).map(|pair| {
            group(&during(pair[1].0, None), &path("answer", pair.iter().map(|(_, point)| self.at(*point))))
        });
        let marks = in_turn(rival.path.iter().copied()).map(|(shown, point)| {
            let [x, y] = self.at(point);
            format!(r#"<circle class="here" cx="{x:.1}" cy="{y:.1}" r="12"{shown}/>"#)
        });
        let content = self.polygon() + &legs.chain(marks).collect::<String>();
        format!(
            "<figure>{}<figcaption>{}</figcaption></figure>",
            svg("thumbnail", SIZE, &format!("The path of {}", rival.name()), &content),
            rival.name()
        )
    }
}
