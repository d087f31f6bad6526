//! The built-in lessons. Each is a small model that makes one point.

use super::{Explanation, Story};
use crate::driver::{Error, Method, Settings};
use crate::io::{Format, parse_model};
use crate::model::Model;
use crate::oracle::{FlowOracle, Oracle};
use std::ops::ControlFlow;

/// A built-in model with a start, a method and something to notice.
#[derive(Debug)]
pub struct Lesson {
    name: &'static str,
    title: &'static str,
    opening: &'static str,
    moral: &'static str,
    /// In the LP format.
    model: &'static str,
    start: &'static [f64],
    method: Method,
    is_network: bool,
    /// Whether the text needs the comparison too.
    compares: bool,
}

const USUAL: Lesson = Lesson {
    name: "",
    title: "",
    opening: "",
    moral: "",
    model: "",
    start: &[0.0, 0.0],
    method: Method::Scaling,
    is_network: false,
    compares: false,
};

const SLACK: Lesson = Lesson {
    name: "slack",
    title: "Slacks in a knapsack",
    opening: "A pack holds 8 kg. A tin weighs 3 kg and is worth 4, and a loaf weighs 2 kg and is worth 3. We start with two tins. Watch s_weight, the empty space: it is priced like any other item.",
    moral: "The slack turns \"at most 8 kg\" into \"exactly 8 kg\", so every direction is a trade of equal weights. The first step trades empty space for a loaf, and the second trades two tins for three loaves.",
    model: "max\n 4 tins + 3 loaves\nst\n weight: 3 tins + 2 loaves <= 8\ngeneral\n tins loaves\nend",
    start: &[2.0, 0.0],
    ..USUAL
};

const STRETCH: Lesson = Lesson {
    name: "stretch",
    title: "Why steps are stretched",
    opening: "A workshop makes stools and benches from 16 planks, and can sell 6 benches at most. The oracle returns the shortest direction that it can. Watch how far each one is taken.",
    moral: "The oracle's test is blind to length: twice the direction has twice the gain and twice the penalty. Taken one unit at a time, these two steps would be ten. Stretched, a direction uses more than half of some room, so ρ(z) > 1/2 and the step gains more than μ/2. That is why a phase has few steps.",
    model: "max\n stools + 4 benches\nst\n planks: stools + 2 benches <= 16\nbounds\n benches <= 6\ngeneral\n stools benches\nend",
    ..USUAL
};

const CRAWL: Lesson = Lesson {
    name: "crawl",
    title: "Why plain augmentation crawls, and scaling does not",
    opening: "Two legs of a crane must stay within one notch of each other, and both should go up to 16. Plain augmentation takes any direction that gains. Watch its path, then compare scaling's.",
    moral: "Raising one leg always gains, and always stops at the other wall of the corridor, so plain augmentation needs U + 2 calls. Scaling charges that move for using up the slack's room, and takes the diagonal. With U a million, that is a million calls against a few dozen.",
    model: "max\n left + right\nst\n level: -1 <= left - right <= 1\nbounds\n left <= 16\n right <= 16\ngeneral\n left right\nend",
    method: Method::Plain,
    compares: true,
    ..USUAL
};

const FLOW: Lesson = Lesson {
    name: "flow",
    title: "Flows as negative cycles",
    opening: "Eight loads go from a mine to a port, by road or by rail, and a link joins the road to the rail. We start with all on the road. A + copy sends more along an arc, and a − copy takes some back. The equality form maximises, so its w is minus the cost.",
    moral: "A direction must leave every node in balance, so it is a cycle, and it gains if the cycle's cost is negative. Such a cycle is found in polynomial time. Here the oracle is truly easier than the model, and scaling is a polynomial method.",
    model: "min\n mine_road + 4 road_port + 3 mine_rail + rail_port + road_rail\nst\n mine: mine_road + mine_rail = 8\n road: road_port + road_rail - mine_road = 0\n port: - road_port - rail_port = -8\n rail: rail_port - mine_rail - road_rail = 0\nbounds\n mine_road <= 8\n road_port <= 8\n mine_rail <= 4\n rail_port <= 6\n road_rail <= 2\ngeneral\n mine_road road_port mine_rail rail_port road_rail\nend",
    start: &[8.0, 8.0, 0.0, 0.0, 0.0],
    is_network: true,
    ..USUAL
};

const BITS: Lesson = Lesson {
    name: "bits",
    title: "0/1 models and bit scaling",
    opening: "Four items are worth 12, 7, 6 and 3, or 1100, 0111, 0110 and 0011 in binary. With 0/1 variables there is nothing to stretch, so we scale the costs instead: first the leading bit alone, then one more at a time. Watch the + prices.",
    moral: "A new bit doubles each cost and adds at most 1, so the last optimum is within n of the next, where n is the number of variables. A phase therefore has at most n steps, however large the costs are.",
    model: "max\n 12 tent + 7 stove + 6 lamp + 3 map\nst\n weight: 5 tent + 3 stove + 2 lamp + map <= 6\nbinary\n tent stove lamp map\nend",
    start: &[0.0; 4],
    method: Method::BitScaling,
    ..USUAL
};

const EARLY: Lesson = Lesson {
    name: "early",
    title: "Stopping early, against branch and bound",
    opening: "The polygon has a long, thin tip with no lattice point in it, and the linear optimum lies at its end. Stop the methods after a few calls or nodes, and see what each has to show.",
    moral: "Branch and bound works inward from points that are too good, and may have nothing to hand over for a long time. Augmentation works upward from a feasible point, and always has one. It pays with harder subproblems, and it needs a start.",
    model: "max\n a + b\nst\n top: -9 a + 10 b <= 4\n side: 8 a - 7 b <= 12\ngeneral\n a b\nend",
    compares: true,
    ..USUAL
};

impl Lesson {
    /// Every lesson, in the order in which to take them.
    pub const ALL: &'static [Self] = &[SLACK, STRETCH, CRAWL, FLOW, BITS, EARLY];

    /// The lesson of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|lesson| lesson.name.eq_ignore_ascii_case(name))
    }

    /// The name that the program's `--lesson` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is about.
    pub fn title(&self) -> &'static str {
        self.title
    }

    /// The lesson's model.
    pub fn model(&self) -> Model {
        parse_model(self.model, Format::Lp).expect("the tests read every lesson's model")
    }

    /// The point that it starts from.
    pub fn start(&self) -> &'static [f64] {
        self.start
    }

    pub(super) fn opening(&self) -> &'static str {
        self.opening
    }

    pub(super) fn compares(&self) -> bool {
        self.compares
    }

    /// Runs the lesson, with its own method unless the settings name one.
    ///
    /// # Errors
    /// If the settings are bad, or name a method that does not apply.
    pub fn explain(&'static self, settings: Settings) -> Result<Explanation<'static>, Error> {
        let method = settings.method.unwrap_or(self.method);
        let start = Some(self.start.iter().copied().enumerate().collect());
        let oracle =
            (self.is_network && method != Method::MeanSupport).then(|| Box::new(FlowOracle::new()) as Box<dyn Oracle>);
        let finds_cycles = oracle.is_some();
        let mut explanation = Explanation::new(&self.model(), settings.with_method(method), start, oracle, |_, _| {
            ControlFlow::Continue(())
        })?;
        explanation.story.lesson = Some(self);
        if finds_cycles {
            explanation.story.oracle = "Any direction of positive value will do. This oracle looks for a cycle of copies whose prices add up to more than 0.";
        }
        if self.compares {
            explanation.compare();
        }
        Ok(explanation)
    }
}

impl Story {
    /// The lesson's point, if the run is the one that it speaks of.
    pub(super) fn moral(&self) -> Option<&'static str> {
        let lesson = self
            .lesson
            .filter(|lesson| lesson.method == self.method && self.report.status() == crate::driver::Status::Optimal)?;
        Some(lesson.moral)
    }
}
