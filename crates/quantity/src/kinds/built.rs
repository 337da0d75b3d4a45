//! A quantity on a chain whose transitions are stored.

use std::sync::Arc;

use hyperpctl_model::Chain;
use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_text::Error;

use super::kind::{ExactValues, Kind};
use super::refinement::Refinement;
use crate::lazy::Lazy;
use crate::numerics::Expansion;
use crate::quantity::{NonFinite, Position, Quantity};
use crate::work::Work;

pub(crate) struct Built<K: Kind> {
    chain: Arc<Chain>,
    kind: K,
    refinement: Refinement,
    exact: Lazy<K::Exact>,
}

impl<K: Kind> Built<K> {
    /// `chain` is the space of `kind`.
    pub(crate) fn new(chain: Arc<Chain>, kind: K) -> Self {
        Self { chain, kind, refinement: Refinement::default(), exact: Lazy::default() }
    }

    fn exact_values(&mut self, work: &mut Work) -> Result<&mut K::Exact, Error> {
        self.exact.force(|| work.timed(|work| self.kind.exact_values(&self.chain, work)))
    }
}

impl<K: Kind> Quantity for Built<K> {
    fn range(&self) -> Enclosure {
        self.kind.range()
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        self.kind.non_finite(state, work)
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        self.kind.position(state, work)
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        if let Some(value) = self.kind.known(state, work)? {
            return Ok(Some(value));
        }
        Ok(self.exact.get().and_then(|exact| exact.known(state)).cloned())
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        Ok(self
            .refinement
            .enclosure(&mut self.kind, state, work)?
            .unwrap_or_else(|| self.kind.range()))
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        Ok(self.exact_values(work)?.representative(state))
    }

    fn refine(&mut self, work: &mut Work) -> Result<bool, Error> {
        self.refinement.refine(&mut self.kind, work)
    }

    fn expansion(&mut self, state: usize, work: &mut Work) -> Result<Option<Expansion>, Error> {
        let exact = self.exact_values(work)?;
        Ok(work.timed(|work| exact.expansion(state, work))?)
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        if self.known(state, work)?.is_some() {
            return Ok(None);
        }
        Ok(self.exact_values(work)?.digits(state, bits, work)?)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let exact = self.exact_values(work)?;
        Ok(work.timed(|work| exact.solve(state, work))?)
    }

    fn rewind(&mut self) {
        self.refinement.rewind(&mut self.kind);
        if let Some(exact) = self.exact.get() {
            exact.rewind();
        }
    }
}
