//! Arrays come in through the buffer protocol, and go out as bytes. NumPy's own interface would run
//! Python code when it is first used, which nothing under a Rust frame may; see `job.rs`.

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// A copy of an array that has one dimension and this type.
pub struct Given<T>(pub Vec<T>);

impl<'py, T: Element> FromPyObject<'_, 'py> for Given<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(PyBuffer::get(&array)?.to_vec(array.py())?))
    }
}

/// Numbers that become bytes for `numpy.frombuffer`.
pub struct Packed(pub Vec<f64>);

impl<'py> IntoPyObject<'py> for Packed {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = std::convert::Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(PyByteArray::new(py, &self.0.into_iter().flat_map(f64::to_ne_bytes).collect::<Vec<_>>()))
    }
}
