//! Everything that is printed for scripts: the report as JSON, and the trace as JSON Lines.

use super::tidy::tidy;
use super::{Failure, console};
use augmint::{
    Change, Conflict, Event, Group, Model, Phase, Progress, Relaxation, Report, Sense, Variable, Violation,
    ViolationKind,
};
use serde_json::{Value, json};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

/// The version of the trace format, given in its first line.
const FORMAT: u32 = 1;

fn moved(change: &Change) -> Value {
    json!({"name": change.name(), "old": change.old_value(), "new": change.new_value(), "effect": change.effect(), "group": change.group()})
}

/// A violated row or bound, as `check` and `relax` list it.
pub fn violation(violation: &Violation) -> Value {
    let kind = match violation.kind() {
        ViolationKind::Row => "row",
        ViolationKind::Bound => "bound",
        ViolationKind::Integrality => "integrality",
        ViolationKind::SemiContinuous => "semi-continuous",
        _ => "logical",
    };
    json!({"kind": kind, "name": violation.name(), "value": violation.value(), "limit": violation.limit()})
}

fn relaxation(relaxation: &Relaxation) -> Value {
    let with_amount = |given: &Violation| {
        let mut entry = violation(given);
        entry["amount"] = tidy(given.amount()).into();
        entry
    };
    json!({
        "cost": relaxation.cost(),
        "bound": relaxation.bound(),
        "proved": relaxation.is_proved(),
        "violations": relaxation.violations().iter().map(with_amount).collect::<Value>(),
    })
}

fn conflict(conflict: &Conflict) -> Value {
    let members = conflict.members().iter().zip(conflict.names());
    json!({
        "members": members.map(|(member, name)| json!({"kind": member.kind(), "name": name})).collect::<Value>(),
        "irreducible": conflict.is_irreducible(),
        "needs_integrality": conflict.needs_integrality(),
    })
}

pub fn report(model: &Model, report: &Report, time: Duration) -> Value {
    let rate =
        |&(j, rate): &(usize, f64)| json!({"name": model.variable(j).as_ref().map(Variable::name), "rate": rate});
    let group = |group: &Group| json!({"name": group.name(), "weight": group.weight()});
    json!({
        "status": report.status().name(),
        "reason": report.reason().name(),
        "cause": report.cause(),
        "objective": report.objective(),
        "bound": report.bound(),
        "gap": report.gap(),
        "start_objective": report.start_objective(),
        "gain": report.gain(),
        "changes": report.change_count(),
        "max_changes": report.max_changes(),
        "kept": report.kept_count(),
        "moved": report.changes().map(|changes| changes.iter().map(moved).collect::<Value>()),
        "groups": report.changed_groups().map(|groups| groups.iter().map(group).collect::<Value>()),
        "changes_needed": report.changes_needed().map(|needed| json!({"least": needed.start(), "enough": needed.end()})),
        "relaxation": report.relaxation().map(relaxation),
        "repair": report.repair().map(|changes| changes.iter().map(moved).collect::<Value>()),
        "conflict": report.conflict().map(conflict),
        "ray": report.ray().map(|ray| ray.iter().map(rate).collect::<Value>()),
        "least_violation": report.least_violation().map(|(count, amount)| json!({"count": count, "amount": amount})),
        "structure": report.structure(),
        "steps": report.steps(),
        "calls": report.calls(),
        "phases": report.phases(),
        "step_bound": report.step_bound(),
        "call_bound": report.call_bound(),
        "phase_bound": report.phase_bound(),
        "time": time.as_secs_f64(),
    })
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-")
}

pub struct Trace {
    /// `None` once writing has failed. The run goes on, so that its solution is not lost.
    writer: Option<Box<dyn Write>>,
}

impl Trace {
    pub fn open(path: &Path, model: &Model) -> Result<Self, Failure> {
        let writer: Box<dyn Write> = if is_stdout(path) {
            Box::new(io::stdout())
        } else {
            Box::new(
                File::create(path).map_err(|cause| format!("{}: cannot write the trace: {cause}", path.display()))?,
            )
        };
        let mut trace = Self { writer: Some(writer) };
        let sense = if model.sense() == Sense::Maximize { "maximize" } else { "minimize" };
        trace.write("begin", Duration::ZERO, json!({"format": FORMAT, "model": model.name(), "sense": sense}));
        Ok(trace)
    }

    fn write(&mut self, event: &str, time: Duration, fields: Value) {
        let mut line = json!({"event": event, "time": time.as_secs_f64()});
        if let (Value::Object(line), Value::Object(fields)) = (&mut line, fields) {
            line.extend(fields);
        }
        // JSON leaves some characters as they are that a terminal would act on.
        let escaped = |symbol: char| {
            if console::steers(symbol) { format!("\\u{:04x}", u32::from(symbol)) } else { symbol.into() }
        };
        let line: String = line.to_string().chars().map(escaped).collect();
        let written = self
            .writer
            .iter_mut()
            .try_for_each(|writer| writer.write_all(format!("{line}\n").as_bytes()).and_then(|()| writer.flush()));
        if let Err(cause) = written {
            log::warn!("the trace ends here, as it cannot be written: {cause}");
            self.writer = None;
        }
    }

    pub fn hear(&mut self, event: &Event<'_>, progress: &Progress, time: Duration) {
        let (name, fields) = match *event {
            Event::Phase { phase: phase @ Phase::Scaling { mu, .. }, .. } => {
                ("phase", json!({"phase": phase.name(), "mu": mu.to_string()}))
            }
            Event::Phase { phase: phase @ Phase::Bit { shift, .. }, .. } => {
                ("phase", json!({"phase": phase.name(), "shift": shift}))
            }
            Event::Phase { phase, .. } => ("phase", json!({"phase": phase.name()})),
            Event::Call { source, result, .. } => ("call", json!({"source": source.name(), "result": result.name()})),
            Event::Step { source, gain, .. } => ("step", json!({"source": source.name(), "gain": gain})),
            Event::Incumbent { source, objective, .. } => {
                ("incumbent", json!({"objective": objective, "bound": progress.bound(), "source": source.name()}))
            }
            Event::Violation { count, amount, .. } => ("violation", json!({"count": count, "amount": amount})),
            Event::Bound { bound, .. } => ("bound", json!({"bound": bound})),
            _ => return,
        };
        self.write(name, time, fields);
    }

    pub fn end(&mut self, model: &Model, result: &Report, time: Duration) {
        self.write("end", time, report(model, result, time));
    }
}
