//! The quantities that have been set up.
//!
//! A quantity is found again by what it is, which is its space and its problem, and not by how it
//! was written. So a later question reuses it with no formula in common. It is then rewound, and its
//! number is new, so that nothing in the answers shows that it was there before.

use std::collections::VecDeque;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::Choices;
use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_quantity::{
    Definition, Expansion, Form, Instance, NonFinite, Position, Problem, Quantity, Space, Stopping,
    UndefinedStates, Work,
};
use hyperpctl_settings::{Reduction, Settings};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::work_log::{TermId, WorkLog};
use crate::formula::bounds;
use crate::formula::reason::{Reason, UndefinedId};

/// A quantity of the current question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct QuantityId(u32);

/// The value of a quantity in one state of its space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Entry {
    pub(crate) quantity: QuantityId,
    pub(crate) state: usize,
}

/// A space that outlives a question.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum SpaceId {
    /// The single state in which no run is.
    Unit,
    Model,
    /// The product with this number.
    Product(usize),
}

/// All that the values of a quantity depend on.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    space: SpaceId,
    problem: Arc<Problem>,
}

/// A quantity that is to be stored.
pub(crate) struct Request {
    pub(crate) space: Space,
    /// If present, the quantity is shared with all equal ones on that space.
    pub(crate) shared_on: Option<SpaceId>,
    pub(crate) problem: Problem,
    /// For each state in which an operand or the reward has no value, why.
    pub(crate) reasons: FxHashMap<usize, Reason>,
}

struct Stored {
    quantity: Box<dyn Quantity>,
    /// Absent for a family, for bounds that stand in for a quantity, and for a best or worst case,
    /// which is no function of a chain. So no tie between different terms is sought for them.
    definition: Option<Definition>,
    term: TermId,
    undefined: Option<UndefinedId>,
    /// The range of its form.
    range: Enclosure,
    /// Whether its form makes every value a real number.
    is_finite: bool,
}

/// Where a quantity has no value, and why its operands have none.
struct Undefined {
    states: UndefinedStates,
    reasons: FxHashMap<usize, Reason>,
}

pub(crate) struct Store {
    /// Those of the model, if it is an MDP.
    choices: Option<Arc<Choices>>,
    /// The quantities of the current question; `None` for one that was removed.
    current: Vec<Option<Stored>>,
    /// Those of them that are shared.
    by_identity: FxHashMap<Identity, QuantityId>,
    /// The shared quantities of earlier questions, which this one has not asked for.
    shelf: FxHashMap<Identity, Stored>,
    undefined: Vec<Undefined>,
    /// The latest quantities with an automaton, which have not been told to free its product.
    with_products: VecDeque<QuantityId>,
    /// The most states that a quantity of the current question has.
    largest_space: usize,
    /// The last bounds that were given. A search asks for those of its outer variable at every cell.
    recent: Option<(Entry, Enclosure)>,
    pub(crate) log: WorkLog,
}

impl Store {
    pub(crate) fn new(settings: Settings, choices: Option<Arc<Choices>>) -> Self {
        Self {
            choices,
            current: Vec::new(),
            by_identity: FxHashMap::default(),
            shelf: FxHashMap::default(),
            undefined: Vec::new(),
            with_products: VecDeque::new(),
            largest_space: 0,
            recent: None,
            log: WorkLog::new(settings),
        }
    }

    /// Shelves the shared quantities, and drops the rest.
    pub(crate) fn begin_question(&mut self) {
        for (identity, id) in self.by_identity.drain() {
            if let Some(stored) = self.current[id.0 as usize].take() {
                self.shelf.insert(identity, stored);
            }
        }
        self.current.clear();
        self.recent = None;
        self.undefined.clear();
        self.with_products.clear();
        self.largest_space = 0;
    }

    pub(crate) fn has_shelved(&self) -> bool {
        !self.shelf.is_empty()
    }

    pub(crate) fn forget_shelved(&mut self) {
        self.shelf.clear();
    }

    pub(crate) fn largest_space(&self) -> usize {
        self.largest_space
    }

    /// The quantity for a `request`. Only if it is new is `term` asked what its work counts towards.
    pub(crate) fn add(
        &mut self,
        request: Request,
        term: impl FnOnce(&mut WorkLog) -> TermId,
        budget: &Budget,
    ) -> Result<QuantityId, Error> {
        let Request { space, shared_on, problem, reasons } = request;
        let problem = Arc::new(problem);
        self.largest_space = self.largest_space.max(space.states());

        // The reasons for missing values belong to one formula, so such a quantity is not shared.
        let Some(space_id) = shared_on.filter(|_| reasons.is_empty()) else {
            let term = term(&mut self.log);
            let stored = self.create(&space, &problem, reasons, term, budget)?;
            return self.push_and_release(stored, budget);
        };
        let identity = Identity { space: space_id, problem };
        if let Some(&id) = self.by_identity.get(&identity) {
            self.log.totals.fire(Reduction::Share);
            return Ok(id);
        }
        let (identity, stored) = match self.shelf.remove_entry(&identity) {
            Some((identity, mut stored)) => {
                self.log.totals.fire(Reduction::Share);
                stored.quantity.rewind();
                (identity, stored)
            }
            None => {
                let term = term(&mut self.log);
                let stored = self.create(&space, &identity.problem, reasons, term, budget)?;
                (identity, stored)
            }
        };
        let id = self.push_and_release(stored, budget)?;
        self.by_identity.insert(identity, id);
        Ok(id)
    }

    fn create(
        &mut self,
        space: &Space,
        problem: &Arc<Problem>,
        reasons: FxHashMap<usize, Reason>,
        term: TermId,
        budget: &Budget,
    ) -> Result<Stored, Error> {
        let mut work = self.log.work(term, budget);
        let mut definition = None;
        let Instance { quantity, undefined } = match (&problem.form, &self.choices) {
            (Form::Optimal(_), Some(choices)) => {
                problem.instantiate_on_choices(choices, &mut work)?
            }
            _ => {
                definition = Some(Definition { space: space.clone(), problem: problem.clone() });
                problem.instantiate(space, &mut work)?
            }
        };
        let undefined = undefined.map(|states| {
            self.undefined.push(Undefined { states, reasons });
            UndefinedId(self.undefined.len() as u32 - 1)
        });
        Ok(Stored {
            quantity,
            definition,
            term,
            undefined,
            range: problem.form.range(),
            is_finite: problem.form.is_finite(),
        })
    }

    /// Adds a quantity that has a value in every state, and lasts for this question alone. Its values
    /// are like those of this `form`.
    pub(crate) fn add_unshared(
        &mut self,
        quantity: Box<dyn Quantity>,
        form: &Form,
        term: TermId,
    ) -> QuantityId {
        self.push(Stored {
            quantity,
            definition: None,
            term,
            undefined: None,
            range: form.range(),
            is_finite: form.is_finite(),
        })
    }

    fn push(&mut self, stored: Stored) -> QuantityId {
        self.current.push(Some(stored));
        QuantityId(self.current.len() as u32 - 1)
    }

    /// Adds a quantity. If it has an automaton, an earlier one that has is told to free its product.
    fn push_and_release(&mut self, stored: Stored, budget: &Budget) -> Result<QuantityId, Error> {
        let form = stored.definition.as_ref().map(|definition| &definition.problem.form);
        let has_automaton = matches!(form, Some(Form::Ltl(_)));
        let id = self.push(stored);
        if has_automaton {
            self.with_products.push_back(id);
        }
        if self.with_products.len() > self.log.settings.thresholds.automaton_products
            && let Some(oldest) = self.with_products.pop_front()
            && let Some(stored) = &mut self.current[oldest.0 as usize]
        {
            stored.quantity.release(&mut self.log.work(stored.term, budget))?;
        }
        Ok(id)
    }

    /// Frees a quantity that is not shared, and is asked nothing more.
    pub(crate) fn remove(&mut self, id: QuantityId) {
        self.current[id.0 as usize] = None;
    }

    #[inline]
    fn stored(&self, id: QuantityId) -> &Stored {
        self.current[id.0 as usize].as_ref().expect("a removed quantity is asked nothing")
    }

    #[inline]
    pub(crate) fn definition(&self, id: QuantityId) -> Option<&Definition> {
        self.stored(id).definition.as_ref()
    }

    /// A quantity as what a run is paid where it stops, if it is that.
    pub(crate) fn stopping(
        &mut self,
        id: QuantityId,
        budget: &Budget,
    ) -> Result<Option<Stopping>, Error> {
        let Some(definition) = self.definition(id).cloned() else {
            return Ok(None);
        };
        let (quantity, mut work) = self.quantity_with_work(id, budget);
        Stopping::of(&definition, quantity, &mut work)
    }

    /// Why an entry has no value, if it has none. Then it must be asked nothing but its enclosure.
    #[inline]
    pub(crate) fn why_undefined(&self, entry: Entry) -> Option<Reason> {
        let id = self.stored(entry.quantity).undefined?;
        let is_undefined = self.undefined[id.0 as usize].states.contains(entry.state);
        is_undefined.then_some(Reason::Operand(id, entry.state))
    }

    /// The reason of an open operand that a run from an undefined `state` can meet.
    pub(crate) fn cause(
        &self,
        id: UndefinedId,
        state: usize,
        budget: &Budget,
    ) -> Result<Reason, Limit> {
        let Undefined { states, reasons } = &self.undefined[id.0 as usize];
        Ok(reasons[&states.cause(state, budget)?].clone())
    }

    #[inline]
    fn quantity_with_work<'a>(
        &'a mut self,
        id: QuantityId,
        budget: &'a Budget,
    ) -> (&'a mut dyn Quantity, Work<'a>) {
        let stored =
            self.current[id.0 as usize].as_mut().expect("a removed quantity is asked nothing");
        (stored.quantity.as_mut(), self.log.work(stored.term, budget))
    }

    /// The value, if it is no real number. Then it must be asked nothing but its enclosure.
    #[inline]
    pub(crate) fn non_finite(
        &mut self,
        entry: Entry,
        budget: &Budget,
    ) -> Result<Option<NonFinite>, Error> {
        if self.stored(entry.quantity).is_finite {
            return Ok(None);
        }
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.non_finite(entry.state, &mut work)
    }

    /// Certified bounds, as in [`bounds`]. Where there is no value, they hold any that there could be.
    #[inline]
    pub(crate) fn enclosure(&mut self, entry: Entry, budget: &Budget) -> Result<Enclosure, Error> {
        if let Some((recent, enclosure)) = self.recent
            && recent == entry
        {
            return Ok(enclosure);
        }
        let enclosure = self.look_up_enclosure(entry, budget)?;
        self.recent = Some((entry, enclosure));
        Ok(enclosure)
    }

    fn look_up_enclosure(&mut self, entry: Entry, budget: &Budget) -> Result<Enclosure, Error> {
        if self.why_undefined(entry).is_some() {
            return Ok(self.stored(entry.quantity).range);
        }
        if let Some(value) = self.non_finite(entry, budget)? {
            return Ok(bounds::of_non_finite(value));
        }
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        let enclosure = quantity.enclosure(entry.state, &mut work)?;
        self.log.note_value(enclosure);
        Ok(enclosure)
    }

    #[inline]
    pub(crate) fn position(&mut self, entry: Entry, budget: &Budget) -> Result<Position, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.position(entry.state, &mut work)
    }

    pub(crate) fn known(
        &mut self,
        entry: Entry,
        budget: &Budget,
    ) -> Result<Option<Rational>, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.known(entry.state, &mut work)
    }

    pub(crate) fn representative(&mut self, entry: Entry, budget: &Budget) -> Result<Entry, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        Ok(Entry { state: quantity.representative(entry.state, &mut work)?, ..entry })
    }

    pub(crate) fn refine(&mut self, id: QuantityId, budget: &Budget) -> Result<bool, Error> {
        self.recent = None;
        let (quantity, mut work) = self.quantity_with_work(id, budget);
        quantity.refine(&mut work)
    }

    pub(crate) fn expansion(
        &mut self,
        entry: Entry,
        budget: &Budget,
    ) -> Result<Option<Expansion>, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.expansion(entry.state, &mut work)
    }

    pub(crate) fn digits(
        &mut self,
        entry: Entry,
        bits: usize,
        budget: &Budget,
    ) -> Result<Option<Bounds>, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.digits(entry.state, bits, &mut work)
    }

    pub(crate) fn exact(&mut self, entry: Entry, budget: &Budget) -> Result<Rational, Error> {
        let (quantity, mut work) = self.quantity_with_work(entry.quantity, budget);
        quantity.exact(entry.state, &mut work)
    }
}
