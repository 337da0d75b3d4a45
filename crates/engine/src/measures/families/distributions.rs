//! The distributions of the current question, and the starts that each serves.
//!
//! A pass forward serves all subjects from one start, and an ordinary quantity all starts for one
//! subject. So a distribution takes on starts as long as their passes go through no more transitions
//! than one quantity for each subject would.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hyperpctl_model::{Chain, State};
use hyperpctl_quantity::{Cells, Distribution, Reading, Stop};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::context::Context;
use crate::domains::DomainId;
use crate::measures::classes::ClassId;
use crate::measures::ids::ClassesId;
use crate::plan::{Asked, NodeId};
use crate::store::{Entry, QuantityId, TermId};

/// What a distribution keeps for each value that is not 0.
const BYTES_PER_CELL: f64 = 20.0;
/// At worst, first visits take a pass for each key. So they are made only for starts that reach the
/// model about so many times in all, and only if there are at most so many keys for each subject.
const PASSES_FOR_FIRST_VISITS: f64 = 2.0;
const KEYS_PER_SUBJECT: f64 = 8.0;

#[derive(Default)]
pub(in crate::measures) struct Distributions(IndexMap<Question, Made, FxBuildHasher>);

#[derive(Clone, Copy)]
pub(in crate::measures) struct DistributionId(usize);

/// What a distribution is about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::measures) struct Question {
    pub(in crate::measures) reading: Reading,
    /// Where runs go on, and what becomes of them elsewhere.
    pub(in crate::measures) goes_on: NodeId,
    pub(in crate::measures) stop: Stop,
    pub(in crate::measures) keys: Keys,
}

/// The keys of the states. Those that have none share one more, which is the last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::measures) enum Keys {
    Classes(ClassesId),
    /// The classes of the states in which runs go on.
    GoingOn(ClassesId),
    /// The *final* classes, which no run leaves before it stops. A run reaches one of some final classes
    /// exactly if it ends in one, so runs may as well stop there.
    Final(ClassesId),
    /// The key 0 for the states of this set.
    Set(DomainId),
}

struct Made {
    status: Status,
    /// For each key, whether some state has it.
    has_key: Vec<bool>,
    term: TermId,
    is_served: FixedBitSet,
    /// The transitions that the passes from those starts go through.
    spent: f64,
    /// The sets of starts that were too many.
    refused: Vec<Arc<[State]>>,
}

enum Status {
    /// For each state whether runs go on there, and its key.
    Planned(Vec<bool>, Vec<u32>),
    Unsuited,
    /// It has yet to take on a start, and so may still be lumped.
    Ready(Distribution),
    InUse(Distribution, QuantityId, Cells),
}

impl Question {
    /// The distribution for measures that ask this of some `classes`, with these step `bounds`.
    pub(in crate::measures) fn new(
        asked: Asked,
        goes_on: NodeId,
        classes: ClassesId,
        bounds: Arc<[u64]>,
    ) -> Self {
        let (reading, keys) = match asked {
            Asked::UntilAt | Asked::RewardAt => (Reading::AtStep(bounds), Keys::Classes(classes)),
            Asked::UntilBy => (Reading::AtStep(bounds), Keys::Final(classes)),
            Asked::Until => (Reading::LongRun, Keys::Final(classes)),
            Asked::RewardBefore => (Reading::BeforeStep(bounds), Keys::Classes(classes)),
            Asked::RewardBeforeGoal | Asked::TotalReward => {
                (Reading::Visits, Keys::GoingOn(classes))
            }
            Asked::LongRun => (Reading::LongRun, Keys::Classes(classes)),
        };
        let is_lost = asked == Asked::UntilAt && goes_on != NodeId::TRUE;
        Self { reading, goes_on, stop: if is_lost { Stop::IsLost } else { Stop::Stays }, keys }
    }

    /// Whether a distribution may stand in for so many `subjects`.
    ///
    /// A solver that the user names is to get the system that each term has, and so is a folder for systems.
    pub(in crate::measures) fn is_worthwhile(
        asked: Asked,
        subjects: f64,
        context: &Context,
    ) -> bool {
        let has_system = !matches!(
            asked,
            Asked::UntilAt | Asked::UntilBy | Asked::RewardAt | Asked::RewardBefore
        );
        subjects >= context.thresholds().family_terms as f64
            && context.uses(Reduction::Families)
            && !(has_system && context.settings().wants_every_system())
    }
}

impl Distributions {
    pub(in crate::measures) fn find(&self, question: &Question) -> Option<DistributionId> {
        self.0.get_index_of(question).map(DistributionId)
    }

    /// Plans a distribution, given where runs go on and the class of each state. Without a truth for
    /// the former in each state it serves nothing. Its work counts towards `term`.
    pub(in crate::measures) fn add(
        &mut self,
        question: Question,
        goes_on: Option<Vec<bool>>,
        mut key_of: Vec<ClassId>,
        term: TermId,
        chain: &Chain,
    ) -> DistributionId {
        let last_key = key_of.iter().max().map_or(0, |largest| largest + 1);
        let mut has_key = vec![true; last_key as usize];
        let mut status = Status::Unsuited;
        if let Some(mut goes_on) = goes_on {
            if let Keys::Final(_) = question.keys {
                has_key = final_classes(chain, &goes_on, &key_of, last_key as usize);
            }
            for (key, goes_on) in key_of.iter_mut().zip(&mut goes_on) {
                match question.keys {
                    Keys::Final(_) if has_key[*key as usize] => *goes_on = false,
                    Keys::Final(_) => *key = last_key,
                    Keys::GoingOn(_) if !*goes_on => *key = last_key,
                    _ => {}
                }
            }
            status = Status::Planned(goes_on, key_of);
        }
        let made = Made {
            status,
            has_key,
            term,
            is_served: FixedBitSet::new(),
            spent: 0.0,
            refused: Vec::new(),
        };
        DistributionId(self.0.insert_full(question, made).0)
    }

    #[inline]
    pub(in crate::measures) fn reading(&self, id: DistributionId) -> &Reading {
        &self.0.get_index(id.0).expect("an id is an index").0.reading
    }

    /// Whether each of these `classes` is a key.
    pub(in crate::measures) fn has_keys(&self, id: DistributionId, classes: &[ClassId]) -> bool {
        classes.iter().all(|&class| self.0[id.0].has_key[class as usize])
    }

    /// The key of the states that have no other.
    pub(in crate::measures) fn last_key(&self, id: DistributionId) -> u32 {
        self.0[id.0].has_key.len() as u32
    }

    #[inline]
    pub(in crate::measures) fn serves(&self, id: DistributionId, start: State) -> bool {
        self.0[id.0].is_served.contains(start as usize)
    }

    /// The entry for a `start` that it serves, the step bound at index `time`, and a `column`.
    #[inline]
    pub(in crate::measures) fn entry(
        &self,
        id: DistributionId,
        start: State,
        time: usize,
        column: u32,
    ) -> Entry {
        let Status::InUse(_, quantity, cells) = self.0[id.0].status else {
            unreachable!("a distribution that serves a start is in use")
        };
        Entry { quantity, state: cells.number(start, time, column) }
    }

    /// Takes on these `starts`, if that costs less than so many `subjects` would, and tells whether it did.
    pub(in crate::measures) fn take_on(
        &mut self,
        id: DistributionId,
        starts: &Arc<[State]>,
        subjects: f64,
        context: &mut Context,
    ) -> Result<bool, Error> {
        let (question, made) = self.0.get_index_mut(id.0).expect("an id is an index");
        let mut passes = subjects;
        if let Reading::FirstVisits | Reading::FirstEntries = question.reading {
            if made.has_key.len() as f64 > KEYS_PER_SUBJECT * subjects {
                return Ok(false);
            }
            passes = PASSES_FOR_FIRST_VISITS;
        }
        if made.refused.iter().any(|refused| Arc::ptr_eq(refused, starts)) {
            return Ok(false);
        }

        let allowed = passes * context.model.chain().transitions() as f64 - made.spent;
        let Some(cost) = made.cost_within(allowed, starts, question, context)? else {
            made.refused.push(starts.clone());
            return Ok(false);
        };
        made.spent += cost;
        made.is_served.grow(context.states());
        made.is_served.extend(starts.iter().map(|&start| start as usize));
        made.bring_into_use(question, context);
        Ok(true)
    }
}

impl Made {
    /// The transitions that the passes from some `starts` go through, if those are no more than `allowed`
    /// and their rows fit. If only lumping makes them so few, the distribution is lumped.
    fn cost_within(
        &mut self,
        allowed: f64,
        starts: &[State],
        question: &Question,
        context: &mut Context,
    ) -> Result<Option<f64>, Error> {
        let lumps = context.uses(Reduction::Lump) && question.reading != Reading::FirstEntries;
        let Context { model, store, budget, .. } = context;
        let work = &mut store.log.work(self.term, budget);
        if let Status::Planned(goes_on, key_of) = &self.status {
            let keys = (key_of.clone(), self.has_key.len() as u32);
            let reading = question.reading.clone();
            let made =
                Distribution::new(model.chain(), (goes_on, question.stop), keys, reading, work)?;
            self.status = made.map_or(Status::Unsuited, Status::Ready);
        }
        let (Status::Ready(distribution) | Status::InUse(distribution, ..)) = &self.status else {
            return Ok(None);
        };

        let times = question.reading.bounds().map_or(1, <[u64]>::len) as f64;
        let cells = starts.len() as f64 * distribution.cells().columns as f64;
        let fits = |cost: f64| {
            let bytes = times * cells.min(cost) * BYTES_PER_CELL;
            cost <= allowed && bytes <= budget.free_bytes()
        };
        let at_most = starts.len() as f64 * model.chain().transitions() as f64;
        if starts.len() <= 2 && fits(at_most) {
            return Ok(Some(at_most));
        }
        let cost = distribution.transitions_from(starts, budget)?;
        if fits(cost) {
            return Ok(Some(cost));
        }
        if lumps && self.refused.is_empty() && matches!(self.status, Status::Ready(_)) {
            let lumped = distribution.lumped(work)?;
            let cost = lumped.transitions_from(starts, budget)?;
            if fits(cost) {
                self.status = Status::Ready(lumped);
                return Ok(Some(cost));
            }
        }
        Ok(None)
    }

    /// Gives the store its quantity, unless that has been done.
    fn bring_into_use(&mut self, question: &Question, context: &mut Context) {
        let Status::Ready(distribution) = &self.status else {
            return;
        };
        let form = question.reading.form(0);
        let quantity = context.store.add_unshared(distribution.instantiate(), &form, self.term);
        let cells = distribution.cells();
        if question.reading.adds_up_to_one() {
            context.ties.relations.add_outcomes(quantity, cells.columns);
        }
        if distribution.is_dear_to_solve(context.settings()) {
            context.ties.relations.add_dear_family(quantity, None);
        }
        context.stats().families += 1;
        self.status = Status::InUse(distribution.clone(), quantity, cells);
    }
}

/// For each of so many `classes`, whether no run that goes on can step out of it.
fn final_classes(
    chain: &Chain,
    goes_on: &[bool],
    class_of: &[ClassId],
    classes: usize,
) -> Vec<bool> {
    let mut is_final = vec![true; classes];
    for ((&class, &goes_on), state) in class_of.iter().zip(goes_on).zip(0..) {
        if goes_on && chain.successors(state).iter().any(|&next| class_of[next as usize] != class) {
            is_final[class as usize] = false;
        }
    }
    is_final
}
