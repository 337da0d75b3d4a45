//! A term or formula over the sequences of a length, as a loop over their classes.

use std::sync::Arc;

use hyperpctl_logic::Aggregate;
use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::{Letter, Merging, SequenceClasses};
use hyperpctl_text::Error;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use crate::compare::ground::Ground;
use crate::compare::{aggregate, extended};
use crate::domains::{Binding, Bindings, GroupingId};
use crate::formula::bounds;
use crate::formula::operator::Operator;
use crate::formula::truth::{Found, Truth};
use crate::formula::typed::Sequence;
use crate::plan::{Direction, Node, NodeId, ObserverId, SequenceLoop, Shows, Start};
use crate::tuned::search::{MemoKey, contenders};

/// The classes that are kept for later loops may hold so many numbers, apart from the latest.
const KEPT_NUMBERS: usize = 1 << 18;

/// The classes of sequences that loops are going through, or have gone through of late.
#[derive(Default)]
pub(super) struct SequenceCache {
    kept: FxHashMap<ClassesKey, Numbered>,
    kept_numbers: usize,
    /// Those of the loops that are under way.
    active: Vec<Numbered>,
    /// How many have been made.
    made: u32,
}

type Numbered = (GroupingId, Arc<SequenceClasses>);

#[derive(PartialEq, Eq, Hash)]
struct ClassesKey {
    observer: ObserverId,
    length: u64,
    merging: Merging,
    /// The ascending blocks of the starts.
    starts: Vec<State>,
}

impl Evaluator<'_> {
    /// Bounds on `P(w(s))`, which is the node `id`. For a class, it may be any multiple of that.
    #[inline]
    pub(super) fn enclose_shows(
        &mut self,
        id: NodeId,
        shows: &Shows,
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        if !bindings.are_states(&[shows.start]) {
            return Ok(Enclosure::UNIT);
        }
        if let Sequence::Bound(var) = shows.sequence {
            let probability = self.probability_of_class(bindings[var], bindings.state(shows.start));
            return Ok(probability.map_or(Enclosure::ZERO, |(_, bounds)| bounds));
        }
        self.remembered_bounds(id, bindings, |evaluator, bindings| {
            Ok(Enclosure::of(&evaluator.exact_shows(shows, bindings)?))
        })
    }

    pub(super) fn exact_shows(
        &mut self,
        shows: &Shows,
        bindings: &Bindings,
    ) -> Result<Rational, Error> {
        let start = bindings.state(shows.start);
        match &shows.sequence {
            Sequence::Bound(var) => {
                let probability = self.probability_of_class(bindings[*var], start);
                Ok(probability.map_or(Rational::ZERO, |(exact, _)| exact.clone()))
            }
            Sequence::Given(letters) => {
                let (observed, mut work) =
                    self.context.observed(self.plan.observer(shows.observer))?;
                Ok(observed.probability(start, letters, &mut work)?)
            }
        }
    }

    #[inline]
    fn probability_of_class(
        &self,
        binding: Binding,
        start: State,
    ) -> Option<(&Rational, Enclosure)> {
        let Binding::Sequence(id, index) = binding else {
            unreachable!("the variable is that of a loop over sequences");
        };
        let active = self.state.sequences.active.iter().rfind(|(own, _)| *own == id);
        let (_, classes) = active.expect("its loop is under way");
        classes.probability(index as usize, start)
    }

    /// Bounds on an aggregate over sequences, which is the node `id`.
    pub(super) fn enclose_over_sequences(
        &mut self,
        id: NodeId,
        aggregate: Aggregate,
        each: &SequenceLoop,
        bindings: &mut Bindings,
    ) -> Result<Enclosure, Error> {
        if !bindings.are_states(&self.plan[id].free) {
            return Ok(Enclosure::ANY);
        }
        self.remembered_bounds(id, bindings, |evaluator, bindings| {
            let (operator, _) = aggregate::operator(aggregate);
            let values = evaluator.in_loop(each, bindings, Self::enclose_each)?;
            let join = |so_far, next| bounds::combine(operator, so_far, next);
            Ok(values.into_iter().reduce(join).expect("there is a sequence"))
        })
    }

    /// An aggregate over sequences, with its states filled in.
    pub(super) fn ground_over_sequences(
        &mut self,
        aggregate: Aggregate,
        each: &SequenceLoop,
        bindings: &mut Bindings,
    ) -> Result<Ground, Error> {
        let values = self.in_loop(each, bindings, |evaluator, pass| {
            let needed = evaluator.needed_representatives(aggregate, pass)?;
            needed.into_iter().map(|index| evaluator.ground_one(index, pass)).collect()
        })?;
        aggregate::join(aggregate, values, self.context)
    }

    /// The truth of a formula that holds if it does for any sequence. It is the node `id`.
    pub(super) fn any_sequence(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Truth, Error> {
        let key = MemoKey::new(id, self.plan, bindings);
        if let Some(outcome) = key.and_then(|key| self.state.searches.recall(key)) {
            return Ok(outcome.into_truth());
        }
        self.state.searches.count_state(id, self.plan, self.context)?;
        let truth = match &self.plan[id].node {
            Node::Inequation(inequation) => {
                self.first_difference(inequation, bindings)?.into_truth()
            }
            Node::AnySequence(each) => {
                self.in_loop(each, bindings, Self::first_holding)?.into_truth()
            }
            _ => unreachable!("the node ranges over sequences"),
        };
        if let Some(key) = key {
            self.state.searches.remember(key, Found::of(truth.clone(), 0), self.plan, self.context);
        }
        Ok(truth)
    }

    /// For the indicator of a formula over sequences, one for which its body holds. For a `max` or a
    /// `min` over sequences, some among which it is attained.
    pub(in crate::tuned) fn telling_sequences(
        &mut self,
        id: NodeId,
        bindings: &mut Bindings,
    ) -> Result<Vec<Vec<Letter>>, Error> {
        match &self.plan[id].node {
            Node::Indicator(formula) => self.telling_sequences(*formula, bindings),
            Node::Inequation(inequation) => self.failing_sequences(inequation, bindings),
            Node::AnySequence(each) => self.in_loop(each, bindings, |evaluator, pass| {
                Ok(match evaluator.first_holding(pass)? {
                    Found::Witness(index) => vec![pass.classes.sequence(index as usize)],
                    Found::Nothing | Found::Open(_) => Vec::new(),
                })
            }),
            Node::OverSequences(aggregate, each) => {
                self.in_loop(each, bindings, |evaluator, pass| {
                    let mut values = FxHashSet::default();
                    let mut sequences = Vec::new();
                    for index in evaluator.needed_representatives(*aggregate, pass)? {
                        if values.insert(evaluator.ground_one(index, pass)?) {
                            sequences.push(pass.classes.sequence(index as usize));
                        }
                    }
                    Ok(sequences)
                })
            }
            _ => Ok(Vec::new()),
        }
    }

    fn first_holding(&mut self, pass: &mut Pass) -> Result<Found<u32>, Error> {
        let mut found = Found::Nothing;
        for index in pass.indices() {
            self.context.budget.tick_unreported(index as usize)?;
            found.add(Found::of(self.truth(pass.each.body, pass.bind(index))?, index));
            if found.is_witness() {
                break;
            }
        }
        Ok(found)
    }

    /// Bounds on the body for each representative, times its factor.
    fn enclose_each(&mut self, pass: &mut Pass) -> Result<Vec<Enclosure>, Error> {
        let mut values = Vec::new();
        for index in pass.indices() {
            self.context.budget.tick_unreported(index as usize)?;
            let value = self.enclose(pass.each.body, pass.bind(index))?;
            let factor = Enclosure::of(pass.classes.factor(index as usize));
            values.push(match bounds::as_infinity(value) {
                Some(_) => value,
                None => bounds::combine(Operator::Multiply, factor, value),
            });
        }
        Ok(values)
    }

    /// The body for one representative, times its factor.
    fn ground_one(&mut self, index: u32, pass: &mut Pass) -> Result<Ground, Error> {
        self.context.budget.check()?;
        let value = self.ground(pass.each.body, pass.bind(index))?;
        let factor = pass.classes.factor(index as usize).clone();
        extended::combine(Operator::Multiply, vec![factor.into(), value], self.context)
    }

    /// The representatives whose values an `aggregate` needs.
    fn needed_representatives(
        &mut self,
        aggregate: Aggregate,
        pass: &mut Pass,
    ) -> Result<Vec<u32>, Error> {
        let all: Vec<u32> = pass.indices().collect();
        Ok(match aggregate {
            Aggregate::Max => contenders(&all, self.enclose_each(pass)?, Direction::Rising),
            Aggregate::Min => contenders(&all, self.enclose_each(pass)?, Direction::Falling),
            _ => all,
        })
    }

    /// Does `work` while the loop `each` is under way.
    fn in_loop<T>(
        &mut self,
        each: &SequenceLoop,
        bindings: &mut Bindings,
        work: impl FnOnce(&mut Self, &mut Pass) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (id, classes) = self.classes_of(each, bindings)?;
        self.state.sequences.active.push((id, classes.clone()));
        let result = work(self, &mut Pass { each, id, classes, bindings });
        self.state.sequences.active.pop();
        result
    }

    fn classes_of(&mut self, each: &SequenceLoop, bindings: &Bindings) -> Result<Numbered, Error> {
        let mut starts = Vec::new();
        for &start in &each.starts {
            match start {
                Start::Outer(var) => starts.push(bindings.state(var)),
                Start::Inner(var, guard) => {
                    let domain = self.admitted(var, guard)?.domain;
                    starts.extend(self.domains.states(domain).iter());
                }
            }
        }
        let SequenceLoop { observer, length, merging, .. } = *each;
        let (observed, mut work) = self.context.observed(self.plan.observer(observer))?;
        for start in &mut starts {
            *start = observed.block(*start);
        }
        starts.sort_unstable();
        starts.dedup();

        let key = ClassesKey { observer, length, merging, starts };
        let cache = &mut self.state.sequences;
        if let Some(known) = cache.kept.get(&key) {
            return Ok(known.clone());
        }
        if cache.kept_numbers > KEPT_NUMBERS {
            cache.kept.clear();
            cache.kept_numbers = 0;
        }
        let classes = observed.classes(key.starts.clone(), length, merging, &mut work)?;
        // What is remembered for a class is filed under this number, so none is used twice.
        let Some(made) = cache.made.checked_add(1) else {
            let cause = "the sequences have been grouped for over 4 billion tuples of starts";
            return Err(work.budget.shortage(cause.to_owned()).into());
        };
        cache.made = made;
        cache.kept_numbers += classes.size();
        let numbered = (GroupingId(made), Arc::new(classes));
        cache.kept.insert(key, numbered.clone());
        Ok(numbered)
    }
}

/// A loop that is under way.
struct Pass<'a> {
    each: &'a SequenceLoop,
    id: GroupingId,
    classes: Arc<SequenceClasses>,
    bindings: &'a mut Bindings,
}

impl Pass<'_> {
    fn indices(&self) -> std::ops::Range<u32> {
        0..self.classes.count() as u32
    }

    /// The bindings for the representative at this `index`.
    fn bind(&mut self, index: u32) -> &mut Bindings {
        self.bindings[self.each.var] = Binding::Sequence(self.id, index);
        self.bindings
    }
}
