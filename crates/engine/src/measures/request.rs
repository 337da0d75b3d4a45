//! A request for the value of a measure.

use hyperpctl_model::State;
use smallvec::SmallVec;

use crate::domains::Bindings;
use crate::formula::typed::Var;
use crate::plan::{MeasureId, Measured};

/// A measure of the runs that start in the states of some variables.
#[derive(Clone, Copy)]
pub(crate) struct MeasureAt<'a> {
    pub(crate) measure: MeasureId,
    pub(crate) starts: &'a [Var],
    pub(crate) bindings: &'a Bindings,
}

impl<'a> MeasureAt<'a> {
    #[inline]
    pub(crate) fn of(measured: &'a Measured, bindings: &'a Bindings) -> Self {
        Self { measure: measured.measure, starts: &measured.starts, bindings }
    }

    #[inline]
    pub(crate) fn states(self) -> SmallVec<[State; 8]> {
        self.starts.iter().map(|&var| self.bindings.state(var)).collect()
    }
}
