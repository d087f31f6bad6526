//! The questions that a run answers.

use crate::attend::attend;
use crate::error::{of_run, refused};
use crate::model::Model;
use crate::report::Report;
use crate::settings::Settings;
use augmint::explain::{Explanation, Lesson};
use augmint::{Error, Group, Member};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use std::sync::Arc;

/// A report, with the whole story as text and as a page.
type Told<'py> = (Report<'py>, String, String);

#[pyclass(frozen, module = "augmint._core")]
pub struct Run {
    model: Arc<augmint::Model>,
    settings: Py<Settings>,
    start: Option<Vec<(usize, f64)>>,
    max_changes: Option<usize>,
    groups: Option<Vec<Group>>,
    kept: Vec<usize>,
}

impl Run {
    fn ask<T: Send>(
        &self,
        listener: &Bound<'_, PyAny>,
        question: impl FnOnce(augmint::Run<'_>) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let settings = self.settings.get();
        let answer = attend(listener, &settings.token, |observer| {
            let mut run = augmint::Run::new(&self.model).with_settings(settings.inner.clone());
            run = self.start.iter().cloned().fold(run, augmint::Run::with_partial_start);
            run = self.max_changes.into_iter().fold(run, augmint::Run::with_max_changes);
            run = self.groups.iter().cloned().fold(run, augmint::Run::with_groups);
            run = run.with_kept(self.kept.iter().copied());
            question(run.with_observer(|event, progress| observer.hear(event, progress)))
        });
        answer?.map_err(of_run)
    }

    fn report<'py>(
        &self,
        listener: &Bound<'py, PyAny>,
        question: impl FnOnce(augmint::Run<'_>) -> Result<augmint::Report, Error> + Send,
    ) -> PyResult<Report<'py>> {
        Ok(Report::new(listener.py(), &self.model, &self.ask(listener, question)?))
    }
}

fn story(mut explanation: Explanation<'_>) -> (augmint::Report, String, String) {
    (explanation.report().clone(), explanation.to_string(), explanation.html())
}

#[pymethods]
impl Run {
    /// A start is the indices of its variables, and their values. A group is a name, variables and a weight.
    #[new]
    fn new(
        model: &Model,
        settings: Py<Settings>,
        start: Option<(PyReadonlyArray1<'_, usize>, PyReadonlyArray1<'_, f64>)>,
        max_changes: Option<usize>,
        groups: Option<Vec<(String, Vec<usize>, u32)>>,
        kept: Vec<usize>,
    ) -> Self {
        let start = start.map(|(at, to)| at.as_array().iter().copied().zip(to.as_array().iter().copied()).collect());
        let group = |(name, variables, weight)| Group::new(name, variables).with_weight(weight);
        let groups = groups.map(|groups| groups.into_iter().map(group).collect());
        Self { model: model.0.clone(), settings, start, max_changes, groups, kept }
    }

    fn solve<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<Report<'py>> {
        self.report(listener, |run| run.solve())
    }

    fn why<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<Report<'py>> {
        self.report(listener, |run| run.why())
    }

    /// The soft rows, and the variables whose bounds are soft, each with its price.
    fn relax<'py>(
        &self,
        listener: &Bound<'py, PyAny>,
        rows: Vec<(usize, f64)>,
        variables: Vec<(usize, f64)>,
    ) -> PyResult<Report<'py>> {
        let rows = rows.into_iter().map(|(i, price)| (Member::Row(i), price));
        let bounds = |(j, price)| [(Member::LowerBound(j), price), (Member::UpperBound(j), price)];
        self.report(listener, |run| run.relax(rows.chain(variables.into_iter().flat_map(bounds))))
    }

    /// The whole run, and the plans.
    fn tradeoff<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<(Told<'py>, Vec<Report<'py>>)> {
        let tradeoff = self.ask(listener, |run| run.tradeoff())?;
        let report = |report| Report::new(listener.py(), &self.model, report);
        let told = (report(tradeoff.report()), tradeoff.to_string(), tradeoff.html());
        Ok((told, tradeoff.plans().iter().map(report).collect()))
    }

    fn explain<'py>(&self, listener: &Bound<'py, PyAny>) -> PyResult<Told<'py>> {
        let (report, text, page) = self.ask(listener, |run| run.explain().map(story))?;
        Ok((Report::new(listener.py(), &self.model, &report), text, page))
    }
}

/// Runs a built-in lesson, and gives its model too.
#[pyfunction]
pub fn lesson<'py>(name: &str, settings: &Settings, listener: &Bound<'py, PyAny>) -> PyResult<(Model, Told<'py>)> {
    let lesson = Lesson::named(name).ok_or_else(|| {
        let names: Vec<_> = Lesson::ALL.iter().map(Lesson::name).collect();
        refused(format!("there is no lesson {name}; there are {}", names.join(", ")))
    })?;
    let told = attend(listener, &settings.token, |_| lesson.explain(settings.inner.clone()).map(story))?;
    let ((report, text, page), model) = (told.map_err(of_run)?, lesson.model());
    let report = Report::new(listener.py(), &model, &report);
    Ok((Model(model.into()), (report, text, page)))
}
