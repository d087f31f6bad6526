//! A machine breaks down: what that costs, and a new plan that changes little.

use augmint::io::{Format, parse_model};
use augmint::{Report, Run};
use std::error::Error;

const WORKSHOP: &str = "Maximize
 profit: 45 chairs + 80 tables + 30 stools + 65 shelves - 12 overtime
Subject To
 saw: 2 chairs + 5 tables + stools + 3 shelves <= 160
 lathe: 3 chairs + 2 tables + 2 stools - overtime <= 90
 wood: 4 chairs + 9 tables + 3 stools + 8 shelves <= 330
Bounds
 overtime <= 20
 shelves <= 10
Generals
 chairs tables stools shelves
End";

fn values(report: &Report) -> Result<&[f64], &'static str> {
    report.values().ok_or("there is no plan")
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut model = parse_model(WORKSHOP, Format::Lp)?;
    let today = Run::new(&model).solve()?;
    println!("Today's plan:\n{today}\n");

    let lathe = model.row_index("lathe").ok_or("there is no lathe")?;
    model.set_limits(lathe, f64::NEG_INFINITY, 60.0)?;
    for most in [1, 4] {
        let replanned = Run::new(&model).with_start(values(&today)?).with_max_changes(most).solve()?;
        println!("With a third of the lathe's hours gone:\n{replanned}");
        for change in replanned.changes().unwrap_or_default() {
            println!("  {}: {} -> {}", change.name(), change.old_value(), change.new_value());
        }
        let price = model.duals(values(&replanned)?)?.rows()[lathe];
        println!("For that plan, one more hour on the lathe is worth {price}.\n");
    }
    Ok(())
}
