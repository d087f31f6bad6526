//! `augmint check`.

use crate::args::CheckArgs;
use crate::tidy::tidy;
use crate::{Failure, console};

/// How many violations are listed.
const LISTED: usize = 50;

/// Returns whether the solution is feasible.
pub fn run(args: &CheckArgs) -> Result<bool, Failure> {
    let model = args.files.reader().read_model(&args.model)?;
    let mut values = vec![0.0; model.variable_count()];
    for (j, value) in args.files.reader().read_solution(&model, &args.solution)? {
        values[j] = value;
    }
    let check = model.check(&values)?;
    let violations = check.violations();
    let mut lines = vec![match violations.len() {
        0 => format!("feasible, objective {}", tidy(check.objective())),
        1 => "infeasible, 1 violation".into(),
        count => format!("infeasible, {count} violations, worst first"),
    }];
    lines.extend(violations.iter().take(LISTED).map(|violation| format!("  {violation}")));
    lines.extend((violations.len() > LISTED).then(|| format!("  and {} more", violations.len() - LISTED)));
    console::print(&lines.join("\n"))?;
    Ok(check.is_feasible())
}
