//! Loads a van with every method of the paper that takes general integers, on the exact knapsack oracle.

use augmint::oracle::KnapsackOracle;
use augmint::{Error, Method, Model, Row, Run, Sense, Settings, Variable};

fn main() -> Result<(), Error> {
    let mut model = Model::new(Sense::Maximize);
    let mut load = Vec::new();
    for (name, value, weight, stock) in
        [("crate", 60, 31, 12), ("barrel", 45, 24, 20), ("sack", 20, 11, 40), ("tin", 5, 3, 9)]
    {
        let item = Variable::integer(name).with_bounds(0.0, stock.into()).with_cost(value.into());
        load.push((model.add_variable(item)?, weight.into()));
    }
    model.add_row(Row::new("weight", load).at_most(700.0))?;

    for &method in Method::ALL.iter().filter(|&&method| method != Method::Auto) {
        let run =
            Run::new(&model).with_oracle(KnapsackOracle::new()).with_settings(Settings::new().with_method(method));
        match run.solve() {
            Ok(report) => {
                let (value, steps, calls) = (report.objective().unwrap_or_default(), report.steps(), report.calls());
                println!("{method:13} {} {value} in {steps} steps and {calls} calls", report.status());
            }
            Err(refusal @ Error::NotApplicable { .. }) => println!("{refusal}"),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
