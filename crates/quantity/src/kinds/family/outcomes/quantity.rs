//! The family of outcomes as a [`Quantity`].

use std::sync::Arc;

use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Chain, State, number_by_first_appearance};
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::distribution::Distribution;
use super::exact::ExactPass;
use super::order::{Order, Reach};
use super::rounded::RoundedPass;
use crate::kinds::family::cell::Cell;
use crate::kinds::family::starts::first_in_block;
use crate::lazy::Lazy;
use crate::quantity::{Position, Quantity};
use crate::space::Lumped;
use crate::work::Work;

/// While no denominator is longer than this, an exact pass costs no more than lumping its states.
const SHORT_BITS: usize = 512;

/// For each start and outcome, the probability that the first state with an outcome that the run
/// meets has this one.
///
/// The family has `count + 1` members. The last is the probability of never meeting an outcome.
pub struct Outcomes {
    /// The chain that the runs follow.
    pub chain: Arc<Chain>,
    /// The outcome of each state, if it has one.
    pub outcome_of: Vec<Option<u32>>,
    /// Every outcome is less than this.
    pub count: usize,
    /// The states that the runs start in, ascending.
    pub starts: Arc<[State]>,
}

struct Family {
    members: usize,
    /// The states that passes start in.
    starts: Arc<[State]>,
    /// For each start that the family was asked for, the index of the one whose pass serves it.
    passes: Vec<u32>,
    /// For each pass, the first such start.
    first_rows: Vec<u32>,
    order: Order,
    reach: Reach,
    rounded_pass: RoundedPass,
    exact_pass: ExactPass,
    /// For each start, what has been computed.
    results: Vec<Results>,
    /// For each start, the first one that is bisimilar to it.
    bisimilar_starts: Lazy<Vec<usize>>,
    question: Question,
}

#[derive(Default)]
struct Results {
    bounds: Lazy<Distribution<Enclosure>>,
    /// Whether the exact pass keeps within [`SHORT_BITS`], if that has been tried.
    is_short: Option<bool>,
    fractions: Option<Arc<Distribution<Rational>>>,
}

/// How far the current question has gone.
struct Question {
    /// For each start, whether an exact value has been asked for.
    is_solved: Vec<bool>,
    /// For each start, the one that stands for it, if that has been asked for.
    representatives: Vec<Option<usize>>,
    /// The first start that was found to have these short fractions.
    first_with: FxHashMap<Arc<Distribution<Rational>>, usize>,
}

impl Outcomes {
    /// Sets the family up, in place of so many `terms`. Nothing is solved yet.
    ///
    /// `None` if the starts reach a large cyclic component, or if the passes from all of them would
    /// cost more than one backward solve on the whole chain for each term, even after lumping.
    pub fn instantiate(
        self,
        terms: usize,
        work: &mut Work,
    ) -> Result<Option<Box<dyn Quantity>>, Error> {
        let Self { chain, outcome_of, count, starts } = self;
        work.timed(|work| {
            let largest = work.settings.thresholds.dense_unknowns.max(1);
            let order = Order::new(chain, outcome_of, count as u32, &starts, largest, work.budget)?;
            let Some(order) = order else {
                return Ok(None);
            };
            let mut family = Family::new(order, count + 1, starts);
            let allowed = terms.saturating_mul(family.order.chain.transitions());
            if family.takes_at_most(allowed, work)? {
                return Ok(Some(Box::new(family) as Box<dyn Quantity>));
            }
            if let Some(mut lumped) = family.lumped(largest, work)?
                && lumped.takes_at_most(allowed, work)?
            {
                return Ok(Some(Box::new(lumped)));
            }
            Ok(None)
        })
    }
}

impl Question {
    fn new(starts: usize) -> Self {
        Self {
            is_solved: vec![false; starts],
            representatives: vec![None; starts],
            first_with: FxHashMap::default(),
        }
    }
}

impl Family {
    fn new(order: Order, members: usize, starts: Arc<[State]>) -> Self {
        Self {
            members,
            passes: (0..starts.len() as u32).collect(),
            first_rows: (0..starts.len() as u32).collect(),
            reach: Reach::new(&order),
            order,
            rounded_pass: RoundedPass::default(),
            exact_pass: ExactPass::default(),
            results: starts.iter().map(|_| Results::default()).collect(),
            bisimilar_starts: Lazy::default(),
            question: Question::new(starts.len()),
            starts,
        }
    }

    /// The family on the quotient for all its outcomes, where bisimilar starts share one pass.
    fn lumped(&self, largest: usize, work: &mut Work) -> Result<Option<Self>, Limit> {
        if !work.settings.uses(Reduction::Lump) {
            return Ok(None);
        }
        let (lumped, states) = quotient(&self.order, self.members, &self.starts, work)?;
        let count = self.members - 1;
        let outcome_of = lumped.by_block(|state| (state < count).then_some(state as u32));
        let (passes, first_rows) =
            number_by_first_appearance(states.iter().map(|&state| lumped.block(state)));
        let starts: Arc<[State]> =
            first_rows.iter().map(|&row| lumped.block(states[row as usize]) as State).collect();

        let order =
            Order::new(lumped.chain, outcome_of, count as u32, &starts, largest, work.budget)?;
        Ok(order.map(|order| Self { passes, first_rows, ..Self::new(order, self.members, starts) }))
    }

    /// The cell of the pass that serves this `state` of the quantity.
    #[inline]
    fn cell(&self, state: usize) -> Cell {
        let cell = Cell::new(state, self.members);
        Cell { start: self.passes[cell.start] as usize, ..cell }
    }

    /// Whether the passes from all starts take no more than the `allowed` transitions.
    fn takes_at_most(&mut self, allowed: usize, work: &Work) -> Result<bool, Limit> {
        if self.starts.len().saturating_mul(self.order.chain.transitions()) <= allowed {
            return Ok(true);
        }
        let mut transitions = 0;
        for (index, &start) in self.starts.iter().enumerate() {
            work.budget.tick_unreported(index)?;
            self.reach.explore(&self.order, start, work.budget)?;
            transitions += self.reach.transitions;
            if transitions > allowed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn bounds(&mut self, start: usize, work: &mut Work) -> Result<&Distribution<Enclosure>, Limit> {
        let bounds = self.results[start].bounds.force(|| {
            work.timed(|work| {
                self.reach.explore(&self.order, self.starts[start], work.budget)?;
                self.rounded_pass.run(&self.order, &self.reach, self.starts[start], work)
            })
        })?;
        Ok(bounds)
    }

    /// Makes the exact pass from a `start`, unless that takes more than `max_bits`, and tells
    /// whether it did.
    fn solve(&mut self, start: usize, max_bits: usize, work: &mut Work) -> Result<bool, Limit> {
        let state = self.starts[start];
        let fractions = work.timed(|work| {
            work.budget.enter(Phase::SolvingExactly);
            self.reach.explore(&self.order, state, work.budget)?;
            self.exact_pass.run(&self.order, &self.reach, state, max_bits, work.budget)
        })?;
        let Some(fractions) = fractions else {
            return Ok(false);
        };
        self.results[start].fractions = Some(Arc::new(fractions));
        Ok(true)
    }

    /// The exact values from a `start`, if they are quick to find.
    fn short_fractions(
        &mut self,
        start: usize,
        work: &mut Work,
    ) -> Result<Option<Arc<Distribution<Rational>>>, Limit> {
        let is_short = match self.results[start].is_short {
            Some(is_short) => is_short,
            None => self.solve(start, SHORT_BITS, work)?,
        };
        self.results[start].is_short = Some(is_short);
        Ok(if is_short { self.results[start].fractions.clone() } else { None })
    }

    /// A start with the same values. Short fractions show that at less cost than lumping the chain.
    fn equivalent_start(&mut self, start: usize, work: &mut Work) -> Result<usize, Limit> {
        if !work.settings.uses(Reduction::Lump) {
            return Ok(start);
        }
        if let Some(fractions) = self.short_fractions(start, work)? {
            return Ok(*self.question.first_with.entry(fractions).or_insert(start));
        }
        let firsts = self.bisimilar_starts.force(|| {
            let (lumped, starts) =
                work.timed(|work| quotient(&self.order, self.members, &self.starts, work))?;
            Ok::<_, Limit>(first_in_block(&lumped, starts.into_iter()))
        })?;
        Ok(firsts[start])
    }

    /// The value of a `cell`, after the exact pass from its start.
    fn fraction(&self, cell: Cell) -> Rational {
        let fractions = self.results[cell.start].fractions.as_ref().expect("the start is solved");
        fractions.get(cell.member).cloned().unwrap_or_default()
    }
}

/// The contracted chain, lumped, with the state that each of the `starts` has before lumping.
fn quotient(
    order: &Order,
    members: usize,
    starts: &[State],
    work: &mut Work,
) -> Result<(Lumped, Vec<usize>), Limit> {
    let chain = Arc::new(order.contracted(members, work.budget)?);
    // Each member has a class of its own, and the open states share the next.
    let lumped = Lumped::new(chain, |state| state.min(members), work)?;
    Ok((
        lumped,
        starts.iter().map(|&start| order.contracted_state(start, members) as usize).collect(),
    ))
}

impl Quantity for Family {
    fn range(&self) -> Enclosure {
        Enclosure::UNIT
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        let cell = self.cell(state);
        let bounds = self.bounds(cell.start, work)?;
        Ok(match bounds.get(cell.member) {
            None => Position::Least,
            Some(_) if bounds.is_certain() => Position::Greatest,
            Some(_) => Position::Between,
        })
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        let cell = self.cell(state);
        if self.question.is_solved[cell.start] {
            return Ok(Some(self.fraction(cell)));
        }
        Ok(self.position(state, work)?.probability())
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        let cell = self.cell(state);
        let bounds = self.bounds(cell.start, work)?;
        Ok(match bounds.get(cell.member) {
            None => Enclosure::ZERO,
            Some(_) if bounds.is_certain() => Enclosure::ONE,
            Some(&enclosure) => enclosure,
        })
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        let cell = self.cell(state);
        let start = match self.question.representatives[cell.start] {
            Some(start) => start,
            None => self.equivalent_start(cell.start, work)?,
        };
        self.question.representatives[cell.start] = Some(start);
        Ok(Cell { start: self.first_rows[start] as usize, ..cell }.number(self.members))
    }

    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        Ok(false)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let cell = self.cell(state);
        if self.results[cell.start].fractions.is_none() {
            self.solve(cell.start, usize::MAX, work)?;
        }
        self.question.is_solved[cell.start] = true;
        Ok(self.fraction(cell))
    }

    fn rewind(&mut self) {
        self.question = Question::new(self.starts.len());
    }
}
