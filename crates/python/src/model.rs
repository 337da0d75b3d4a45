//! Reading, building and saving models.

use std::path::PathBuf;

use hyperpctl::{Budget, Entry, Error, Matrix, ReadOptions};
use pyo3::prelude::*;

use crate::exceptions::{exception, tell};
use crate::supervise::{Limits, complete};

#[pyclass(frozen, module = "hyperpctl._native")]
pub(crate) struct Model {
    pub(crate) inner: hyperpctl::Model,
    #[pyo3(get)]
    notices: Vec<String>,
}

/// `Reading` in `_settings.py`.
#[derive(FromPyObject)]
struct Reading {
    constants: Vec<(String, String)>,
    format: Option<String>,
    literal: bool,
    normalise: bool,
    transpose: bool,
}

/// `Listing` in `_matrix.py`. The first three lists have one item for each entry of the matrix.
#[derive(FromPyObject)]
struct Listing {
    sources: Vec<usize>,
    targets: Vec<usize>,
    probabilities: Vec<Probability>,
    states: usize,
    labels: Vec<(String, Vec<usize>)>,
    variables: Vec<(String, Vec<i64>)>,
    state_names: Option<Vec<String>>,
}

#[derive(FromPyObject)]
enum Probability {
    Float(f64),
    Text(String),
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, reading: Reading, limits: Limits) -> PyResult<Self> {
        let options = reading.options().map_err(|error| exception(py, error))?;
        let load = move |budget: &Budget| hyperpctl::Model::load_with(path, &options, budget);
        Self::just_read(py, complete(py, limits.budget(), load)?)
    }

    #[staticmethod]
    fn parse(py: Python, text: String) -> PyResult<Self> {
        let parse = move |_: &Budget| hyperpctl::Model::parse(&text);
        Self::just_read(py, complete(py, Budget::default(), parse)?)
    }

    #[staticmethod]
    fn from_listing(py: Python, listing: Listing, reading: Reading) -> PyResult<Self> {
        Self::just_read(py, listing.build(py, reading)?)
    }

    /// The number of states that the matrix has without any totals.
    #[staticmethod]
    fn count_states(py: Python, listing: Listing, reading: Reading) -> PyResult<usize> {
        Ok(listing.build(py, reading)?.states())
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let model = self.inner.clone();
        let notices = complete(py, Budget::default(), move |budget| model.save_with(path, budget))?;
        tell(py, &notices)?;
        Ok(())
    }

    fn states(&self) -> usize {
        self.inner.states()
    }

    fn choices(&self) -> usize {
        self.inner.choices()
    }

    fn transitions(&self) -> usize {
        self.inner.transitions()
    }

    fn labels(&self) -> Vec<&str> {
        self.inner.labels().map(|(name, _count)| name).collect()
    }

    fn variables(&self) -> Vec<&str> {
        self.inner.variables().collect()
    }
}

impl Model {
    /// A model that comes from another, whose notices have been told.
    pub(crate) fn derived(inner: hyperpctl::Model) -> Self {
        Self { inner, notices: Vec::new() }
    }

    fn just_read(py: Python, inner: hyperpctl::Model) -> PyResult<Self> {
        let notices = tell(py, inner.notices())?;
        Ok(Self { inner, notices })
    }
}

impl Reading {
    fn options(self) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::default();
        options.constants = self.constants;
        options.literal = self.literal;
        options.normalise = self.normalise;
        options.transpose = self.transpose;
        if let Some(name) = self.format {
            options.format = Some(name.parse().map_err(Error::input)?);
        }
        Ok(options)
    }
}

impl Listing {
    fn build(self, py: Python, reading: Reading) -> PyResult<hyperpctl::Model> {
        complete(py, Budget::default(), move |budget: &Budget| {
            hyperpctl::Model::from_matrix_with(self.matrix(), &reading.options()?, budget)
        })
    }

    fn matrix(self) -> Matrix {
        let mut matrix = Matrix::new(self.states);
        let places = self.sources.into_iter().zip(self.targets);
        for ((source, target), probability) in places.zip(self.probabilities) {
            let entry = match probability {
                Probability::Float(number) => Entry::Float(number),
                Probability::Text(text) => Entry::Text(text),
            };
            matrix.add(source, target, entry);
        }

        for (name, states) in self.labels {
            matrix.label(&name, states);
        }
        for (name, values) in self.variables {
            matrix.variable(&name, values);
        }
        if let Some(names) = self.state_names {
            matrix.state_names(names);
        }
        matrix
    }
}
