//! A quantity on a matrix-free product, which builds a part of the product when it must.
//!
//! Graph search and iteration need only multiplications by the transition matrix. Exact arithmetic
//! needs the matrix itself, and so does a system that is too stiff for the matrix-free solvers, or
//! for steps to settle before a far bound.

use hyperpctl_limits::Limit;
use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::built::Built;
use super::kind::Kind;
use super::refinement::Refinement;
use crate::numerics::{Expansion, is_wide};
use crate::quantity::{NonFinite, Position, Quantity};
use crate::space::{Roots, Space};
use crate::work::Work;

/// The whole quantity for a `kind`, on whichever form of space it has.
pub(crate) fn complete<K: Kind>(kind: K) -> Box<dyn Quantity> {
    match kind.space() {
        Space::Built(chain) => Box::new(Built::new(chain.clone(), kind)),
        _ => Box::new(MatrixFree {
            whole: kind,
            refinement: Refinement::default(),
            part: None,
            is_stiff: false,
            was_wide: false,
        }),
    }
}

struct MatrixFree<K: Kind> {
    whole: K,
    refinement: Refinement,
    part: Option<Part<K>>,
    /// Whether the enclosures come from the part, as the whole has none, or only wide ones.
    is_stiff: bool,
    /// Whether the last enclosure that the whole gave was wide.
    was_wide: bool,
}

struct Part<K: Kind> {
    /// For each state of the product whose value the part has, its number there.
    states: FxHashMap<usize, usize>,
    quantity: Built<K>,
}

impl<K: Kind> MatrixFree<K> {
    /// The quantity on a built part that has `state`, and the number of the state there.
    ///
    /// One state is often all that is asked about, so the first part is what that state reaches.
    /// After a second state outside it more will follow, so the second part is the whole product.
    fn part_with(&mut self, state: usize, work: &Work) -> Result<(&mut Built<K>, usize), Limit> {
        let part = match self.part.take() {
            Some(part) if part.states.contains_key(&state) => part,
            Some(_) => self.build(Roots::All, work)?,
            None => self.build(Roots::One(state), work)?,
        };
        let part = self.part.insert(part);
        Ok((&mut part.quantity, part.states[&state]))
    }

    fn build(&self, roots: Roots, work: &Work) -> Result<Part<K>, Limit> {
        let _focus = work.focus();
        let space = self.whole.space();
        let part = work
            .settings
            .meter
            .building(|| space.part(roots, self.whole.horizon(), work.budget))?;
        let kind = self.whole.on_part(part.chain.clone(), &part.origins);
        let states = part.origins[..part.complete].iter().copied().zip(0..).collect();
        Ok(Part { states, quantity: Built::new(part.chain, kind) })
    }
}

impl<K: Kind> Quantity for MatrixFree<K> {
    fn range(&self) -> Enclosure {
        self.whole.range()
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        self.whole.non_finite(state, work)
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        self.whole.position(state, work)
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        self.whole.known(state, work)
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        let of_whole = self.refinement.enclosure(&mut self.whole, state, work)?;
        if let Some(enclosure) = of_whole {
            self.was_wide = work.settings.uses(Reduction::Stiff) && is_wide(enclosure);
            if !(self.was_wide && self.is_stiff) {
                return Ok(enclosure);
            }
        }
        self.is_stiff = true;
        let (part, state) = self.part_with(state, work)?;
        Ok(part.enclosure(state, work)?.intersect(of_whole.unwrap_or(Enclosure::ANY)))
    }

    /// The product is never lumped as a whole, so here only the lumping of its factors makes ties cancel.
    fn representative(&mut self, state: usize, _: &mut Work) -> Result<usize, Error> {
        Ok(state)
    }

    fn refine(&mut self, work: &mut Work) -> Result<bool, Error> {
        if self.refinement.refine(&mut self.whole, work)? {
            return Ok(true);
        }
        if self.was_wide && !self.is_stiff {
            self.is_stiff = true;
            return Ok(true);
        }
        match &mut self.part {
            Some(part) if self.is_stiff => part.quantity.refine(work),
            _ => Ok(false),
        }
    }

    fn expansion(&mut self, state: usize, work: &mut Work) -> Result<Option<Expansion>, Error> {
        let (part, state) = self.part_with(state, work)?;
        part.expansion(state, work)
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        if self.whole.known(state, work)?.is_some() {
            return Ok(None);
        }
        let (part, state) = self.part_with(state, work)?;
        part.digits(state, bits, work)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.whole.known(state, work)? {
            return Ok(value);
        }
        let (part, state) = self.part_with(state, work)?;
        part.exact(state, work)
    }

    /// Which part is built depends on the states that were asked about, so the part goes too.
    fn rewind(&mut self) {
        self.refinement.rewind(&mut self.whole);
        self.part = None;
        self.is_stiff = false;
        self.was_wide = false;
    }
}
