//! A model: built from arrays or read from a file, edited, and asked about a point.

use crate::error::{of_reading, of_run, refused};
use crate::{logging, report};
use augmint::io::{self, Reader};
use augmint::{Logical, Row, Sense, Variable};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::path::PathBuf;
use std::sync::Arc;

type Numbers<'py> = PyReadonlyArray1<'py, f64>;
type Indices<'py> = PyReadonlyArray1<'py, usize>;
type Array<'py> = Bound<'py, PyArray1<f64>>;

/// The bits of SciPy's `integrality`.
const INTEGER: u8 = 1;
const OR_ZERO: u8 = 2;

/// A run holds the model as it was when the run began.
#[pyclass(module = "augmint._core")]
pub struct Model(pub Arc<augmint::Model>);

/// The names, or as many empty ones, which the model replaces by its own.
fn named(names: Option<Vec<String>>, count: usize) -> Vec<String> {
    names.unwrap_or_else(|| vec![String::new(); count])
}

fn of_one_length(lengths: &[usize]) -> PyResult<()> {
    let agree = lengths.iter().all(|&length| length == lengths[0]);
    agree.then_some(()).ok_or_else(|| refused(format!("the arrays must be of one length, and are of {lengths:?}")))
}

impl Model {
    fn edit(&mut self) -> &mut augmint::Model {
        Arc::make_mut(&mut self.0)
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new(name: &str, maximizes: bool, constant: f64) -> PyResult<Self> {
        let mut model = augmint::Model::new(if maximizes { Sense::Maximize } else { Sense::Minimize });
        model.set_name(name);
        model.set_constant(constant).map_err(refused)?;
        Ok(Self(model.into()))
    }

    #[staticmethod]
    fn read(path: PathBuf, listener: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(logging::during(listener, || io::read_model(path))?.map_err(of_reading)?.into()))
    }

    fn add_variables(
        &mut self,
        names: Option<Vec<String>>,
        costs: Numbers<'_>,
        lower: Numbers<'_>,
        upper: Numbers<'_>,
        integrality: PyReadonlyArray1<'_, u8>,
    ) -> PyResult<()> {
        let (costs, lower, upper) = (costs.as_slice()?, lower.as_slice()?, upper.as_slice()?);
        let (names, kinds, model) = (named(names, costs.len()), integrality.as_slice()?, self.edit());
        of_one_length(&[names.len(), costs.len(), lower.len(), upper.len(), kinds.len()])?;
        for (j, name) in names.into_iter().enumerate() {
            let variable = if kinds[j] & INTEGER == 0 { Variable::continuous(name) } else { Variable::integer(name) };
            let variable = variable.with_bounds(lower[j], upper[j]).with_cost(costs[j]);
            model.add_variable(if kinds[j] & OR_ZERO == 0 { variable } else { variable.or_zero() }).map_err(refused)?;
        }
        Ok(())
    }

    /// The matrix is in compressed sparse rows.
    fn add_rows(
        &mut self,
        names: Option<Vec<String>>,
        matrix: (Indices<'_>, Indices<'_>, Numbers<'_>),
        lower: Numbers<'_>,
        upper: Numbers<'_>,
    ) -> PyResult<()> {
        let (starts, columns, entries) = (matrix.0.as_slice()?, matrix.1.as_slice()?, matrix.2.as_slice()?);
        let (lower, upper) = (lower.as_slice()?, upper.as_slice()?);
        let (names, model) = (named(names, lower.len()), self.edit());
        of_one_length(&[names.len(), starts.len().saturating_sub(1), lower.len(), upper.len()])?;
        for (i, name) in names.into_iter().enumerate() {
            let span = starts[i]..starts[i + 1];
            let (columns, entries) = (columns.get(span.clone()).zip(entries.get(span)))
                .ok_or_else(|| refused(format!("row {i} of the sparse matrix points outside its entries")))?;
            let row = Row::new(name, columns.iter().copied().zip(entries.iter().copied()));
            model.add_row(row.at_least(lower[i]).at_most(upper[i])).map_err(refused)?;
        }
        Ok(())
    }

    /// Adds a special ordered set of type 1 or 2.
    fn add_set(&mut self, name: &str, order: i64, variables: Vec<usize>) -> PyResult<usize> {
        let set = match order {
            1 => Logical::sos1(name, variables),
            2 => Logical::sos2(name, variables),
            _ => return Err(refused(format!("the set {name} is of type {order}; only types 1 and 2 are solved"))),
        };
        self.edit().add_logical(set).map_err(refused)
    }

    fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) -> PyResult<()> {
        self.edit().set_bounds(variable, lower, upper).map_err(refused)
    }

    fn set_limits(&mut self, row: usize, lower: f64, upper: f64) -> PyResult<()> {
        self.edit().set_limits(row, lower, upper).map_err(refused)
    }

    fn set_cost(&mut self, variable: usize, cost: f64) -> PyResult<()> {
        self.edit().set_cost(variable, cost).map_err(refused)
    }

    #[getter]
    fn maximizes(&self) -> bool {
        self.0.sense() == Sense::Maximize
    }

    /// The numbers of variables, integer variables, rows, logical constraints and non-zeros.
    fn size(&self) -> (usize, usize, usize, usize, usize) {
        let model = &self.0;
        (
            model.variable_count(),
            model.integer_count(),
            model.row_count(),
            model.logicals().len(),
            model.nonzero_count(),
        )
    }

    fn variable_names(&self) -> Vec<&str> {
        self.0.variable_names().collect()
    }

    /// Those of the rows, and then those of the logical constraints.
    fn constraint_names(&self) -> Vec<String> {
        let logicals = self.0.logicals().iter().map(|logical| logical.name().into());
        self.0.rows().map(|row| row.name().into()).chain(logicals).collect()
    }

    /// The objective at a point, and what the point breaks.
    fn check(&self, values: Numbers<'_>) -> PyResult<(f64, Vec<report::Violation>)> {
        let check = self.0.check(values.as_slice()?).map_err(refused)?;
        Ok((check.objective(), report::violations(&self.0, check.violations())))
    }

    /// Those of the rows, and the reduced costs.
    fn duals<'py>(this: &Bound<'py, Self>, values: Numbers<'_>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (py, model, values) = (this.py(), this.try_borrow()?.0.clone(), values.as_slice()?.to_vec());
        let duals = py.detach(|| model.duals(&values)).map_err(of_run)?;
        Ok((duals.rows().to_vec().into_pyarray(py), duals.reduced_costs().to_vec().into_pyarray(py)))
    }

    fn read_solution(
        this: &Bound<'_, Self>,
        path: PathBuf,
        ignores_unknown: bool,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Vec<(usize, f64)>> {
        let (model, reader) = (this.try_borrow()?.0.clone(), Reader::new().with_unknown_ignored(ignores_unknown));
        logging::during(listener, || reader.read_solution(&model, path))?.map_err(of_reading)
    }

    /// A solution file's content.
    fn solution_file<'py>(&self, py: Python<'py>, values: Numbers<'_>) -> PyResult<Bound<'py, PyBytes>> {
        let mut file = Vec::new();
        io::write_solution(&self.0, values.as_slice()?, &mut file).map_err(refused)?;
        Ok(PyBytes::new(py, &file))
    }
}
