//! The command line's grammar.

use augmint::explain::Lesson;
use augmint::io::Reader;
use augmint::oracle::{EnumerationOracle, FlowOracle, KnapsackOracle, MilpOracle, Oracle, UnimodularOracle};
use augmint::{Backend, Method, Model, Run, Settings, Source};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;
use wildmatch::WildMatch;

/// More threads than this mostly repeat each other's work.
const MOST_DEFAULT_THREADS: usize = 8;

/// Solves and improves mixed-integer programs by primal augmentation.
#[derive(Parser)]
#[command(version, after_help = "Exit codes: 0 with a solution, 1 for bad input, 2 for bad usage, 3 with no solution.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a model, or improve a start
    Solve(SolveArgs),
    /// Find the best plan for each number of changes to a start
    Tradeoff(TradeoffArgs),
    /// Give a solution's objective, or the rows and bounds that it violates
    Check(CheckArgs),
    /// Show a run call by call, in exact fractions, as text and as a page
    Explain(ExplainArgs),
}

impl Command {
    pub fn is_quiet(&self) -> bool {
        matches!(self, Self::Solve(SolveArgs { run, .. }) | Self::Tradeoff(TradeoffArgs { run, .. }) if run.quiet)
    }
}

#[derive(Args)]
pub struct SolveArgs {
    /// An MPS or LP file, plain or gzipped
    pub model: PathBuf,
    /// Start from this solution file
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,
    /// Keep the best solution so far in this file
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// List each variable that has moved from the start in this CSV file
    #[arg(long, value_name = "FILE", requires = "start")]
    pub changes: Option<PathBuf>,
    #[command(flatten)]
    pub scope: ScopeArgs,
    /// How to look for directions [default: auto, or scaling with --oracle]
    #[arg(long, value_parser = methods())]
    method: Option<Method>,
    /// What answers the questions of the paper's methods [default: milp]
    #[arg(long)]
    pub oracle: Option<OracleName>,
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Stop at this relative gap to the bound: 0.01 is one percent
    #[arg(long, value_parser = gap, allow_negative_numbers = true)]
    pub gap: Option<f64>,
    /// Switch off presolve or a source of the method auto; may be repeated
    #[arg(long, value_name = "SOURCE", value_parser = sources(), hide_short_help = true)]
    pub without: Vec<Source>,
    /// Write events as JSON Lines to this file, or to stdout with -
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Args)]
pub struct TradeoffArgs {
    /// An MPS or LP file, plain or gzipped
    pub model: PathBuf,
    /// The solution file from which changes are counted
    #[arg(long, value_name = "FILE")]
    pub start: PathBuf,
    /// Write the plans to this folder [default: a new one, named after the model]
    #[arg(long, value_name = "FOLDER")]
    pub output: Option<PathBuf>,
    /// Also draw the curve on a page, which works offline
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub scope: ScopeArgs,
    /// Stop after this many seconds, reading included
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = not_negative, allow_negative_numbers = true)]
    pub time_limit: f64,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Args)]
pub struct ScopeArgs {
    /// Let at most this many integer variables differ from the start
    #[arg(long, value_name = "K", requires = "start")]
    pub max_changes: Option<usize>,
    /// Keep these variables as they are in the start; * and ? are wildcards; may be repeated
    #[arg(long, value_name = "PATTERN", requires = "start")]
    pub keep: Vec<String>,
}

#[derive(Args)]
pub struct RunArgs {
    /// The solver for the subproblems
    #[arg(long, default_value = "highs", value_parser = backends())]
    pub backend: Backend,
    /// Calls to run at once [default: all cores, at most 8]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Seed for the random choices
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub seed: u64,
    /// Print the report as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Print nothing on stderr but warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct CheckArgs {
    /// An MPS or LP file, plain or gzipped
    pub model: PathBuf,
    /// A solution file; variables left out are zero
    pub solution: PathBuf,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true).args(["model", "lesson", "list"]))]
pub struct ExplainArgs {
    /// An MPS or LP file, plain or gzipped
    pub model: Option<PathBuf>,
    /// Run a built-in lesson
    #[arg(long, value_name = "NAME", value_parser = lessons())]
    pub lesson: Option<&'static Lesson>,
    /// List the lessons
    #[arg(long, conflicts_with = "html")]
    list: bool,
    /// Start from this solution file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lesson", "list"])]
    pub start: Option<PathBuf>,
    /// Any method but auto [default: scaling, or the lesson's own]
    #[arg(long, value_parser = methods())]
    pub method: Option<Method>,
    /// What answers the calls [default: short directions by enumeration on a tiny model, else milp]
    #[arg(long, conflicts_with_all = ["lesson", "list"])]
    pub oracle: Option<OracleName>,
    /// Also write a page to step through, which works offline
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// The solver for the subproblems
    #[arg(long, default_value = "highs", value_parser = backends())]
    pub backend: Backend,
    /// Stop the run after this many seconds
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = not_negative, allow_negative_numbers = true)]
    pub time_limit: f64,
    #[command(flatten)]
    pub files: FileArgs,
}

#[derive(Args)]
pub struct FileArgs {
    /// Refuse a file that unpacks to more than this: bytes, or with K, M or G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    size_limit: Option<u64>,
}

impl FileArgs {
    pub fn reader(&self) -> Reader {
        Reader::new().with_size_limit(self.size_limit.unwrap_or(Reader::DEFAULT_SIZE_LIMIT))
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|symbol: char| !symbol.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G"].iter().position(|known| known.eq_ignore_ascii_case(unit));
    let bytes = digits.parse::<u64>().ok().zip(power).map(|(count, power)| count.saturating_mul(1 << (10 * power)));
    bytes.ok_or("expected a whole number, perhaps with K, M or G after it")
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OracleName {
    /// The backend, on any model
    Milp,
    /// Negative cycles, on a network
    Flow,
    /// Dynamic programming, on one row
    Knapsack,
    /// One linear program, on a totally unimodular matrix
    Unimodular,
    /// Every feasible point, on a tiny model
    Enumeration,
}

impl OracleName {
    pub fn on(self, backend: &Backend) -> Box<dyn Oracle> {
        match self {
            Self::Milp => Box::new(MilpOracle::new(backend.clone())),
            Self::Flow => Box::new(FlowOracle::new()),
            Self::Knapsack => Box::new(KnapsackOracle::new()),
            Self::Unimodular => Box::new(UnimodularOracle::new(backend.clone())),
            Self::Enumeration => Box::new(EnumerationOracle::new()),
        }
    }
}

fn methods() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name())).try_map(|name| name.parse::<Method>())
}

fn sources() -> impl TypedValueParser<Value = Source> {
    let all = || Source::SEARCH.iter().copied().chain([Source::Presolve, Source::Scaled]);
    let named = move |name: String| all().find(|source| source.name() == name).ok_or("no such source");
    PossibleValuesParser::new(all().map(Source::name)).try_map(named)
}

fn lessons() -> impl TypedValueParser<Value = &'static Lesson> {
    PossibleValuesParser::new(Lesson::ALL.iter().map(Lesson::name))
        .try_map(|name| Lesson::named(&name).ok_or("no such lesson"))
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(["highs", "cbc"]).try_map(backend)
}

fn backend(name: String) -> Result<Backend, &'static str> {
    match name.as_str() {
        "highs" => Ok(Backend::highs()),
        #[cfg(feature = "cbc")]
        "cbc" => Ok(Backend::cbc()),
        _ => Err("this build has no CBC; build it with `--features cbc`"),
    }
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| *value >= 0.0).ok_or("expected a number from 0 up")
}

fn gap(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|gap| gap.is_finite()).ok_or("expected a finite number from 0 up")
}

impl SolveArgs {
    pub fn method(&self) -> Method {
        self.method.unwrap_or(if self.oracle.is_some() { Method::Scaling } else { Method::Auto })
    }

    /// The settings for a run that begins after `spent` has gone on reading.
    pub fn settings(&self, spent: Duration) -> Settings {
        let settings = self.run.settings(self.time_limit, spent).with_method(self.method());
        self.without.iter().copied().fold(settings, Settings::without).with_gap(self.gap.unwrap_or(0.0))
    }
}

impl RunArgs {
    pub fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_DEFAULT_THREADS));
        self.threads.map_or_else(cores, NonZeroUsize::get)
    }

    /// The settings for a run that begins after `spent` of its seconds has gone on reading.
    pub fn settings(&self, seconds: Option<f64>, spent: Duration) -> Settings {
        let settings =
            Settings::new().with_backend(self.backend.clone()).with_threads(self.threads()).with_seed(self.seed);
        let limit = seconds.and_then(duration).map(|limit| limit.saturating_sub(spent));
        limit.into_iter().fold(settings, Settings::with_time_limit)
    }
}

/// `None` for more seconds than any clock holds.
pub fn duration(seconds: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds.abs()).ok()
}

impl ScopeArgs {
    pub fn limit<'a>(&self, model: &Model, mut run: Run<'a>) -> Result<Run<'a>, String> {
        for pattern in &self.keep {
            let (wild, names) = (WildMatch::new(pattern), model.variable_names().enumerate());
            let kept: Vec<_> = names.filter(|(_, name)| wild.matches(name)).map(|(j, _)| j).collect();
            if kept.is_empty() {
                return Err(format!("--keep {pattern} matches no variable"));
            }
            run = run.with_kept(kept);
        }
        Ok(self.max_changes.into_iter().fold(run, Run::with_max_changes))
    }
}
