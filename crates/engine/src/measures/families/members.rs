//! A measure of one run as a member of a distribution: a weighted sum of its cells.

use hyperpctl_model::State;
use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_quantity::{Form, NonFinite, Position, Reading, Until};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use super::distributions::{DistributionId, Keys, Question};
use super::subjects::Counted;
use crate::compare::ground::Ground;
use crate::domains::DomainId;
use crate::formula::bounds;
use crate::measures::Measures;
use crate::measures::classes::ClassId;
use crate::measures::layout::Layout;
use crate::measures::request::MeasureAt;
use crate::plan::{Asked, BoundsVersion, MeasureId, Membership, RUN, SubjectId};
use crate::store::Entry;

#[derive(Default)]
pub(super) struct Members {
    /// By subject, and by the number of the values that the counters of its recipe have.
    by_subject: FxHashMap<(SubjectId, u64), Known>,
    members: Vec<Member>,
    /// For a distribution of visits before a goal, whether the runs from a start can miss that.
    misses_goal: FxHashMap<Entry, bool>,
}

#[derive(Clone, Copy)]
struct Known {
    /// The step bounds that its family had.
    version: BoundsVersion,
    /// An index into the members; absent if no distribution has it.
    member: Option<usize>,
}

struct Member {
    distribution: DistributionId,
    counted: Counted,
    /// Bounds on each of its weights.
    weights: Vec<Enclosure>,
}

/// The value of a member from one start.
#[derive(Clone, Copy)]
pub(in crate::measures) enum MemberAt {
    Cells(CellsAt),
    /// An expected reward whose goal may be missed.
    Infinite,
}

#[derive(Clone, Copy)]
pub(in crate::measures) struct CellsAt {
    member: usize,
    start: State,
    /// The index of the step bound.
    time: usize,
    /// Whether the measure is 1 minus the sum.
    is_negated: bool,
}

impl Measures<'_> {
    /// The measure as a member of a distribution that serves its start, if it is one.
    #[inline]
    pub(in crate::measures) fn member(
        &mut self,
        asked: MeasureAt,
    ) -> Result<Option<MemberAt>, Error> {
        let Some(membership) = self.plan.membership(asked.measure) else {
            return Ok(None);
        };
        let key = (membership.id, asked.number(self.plan));
        let member = match self.cache.families.members.by_subject.get(&key) {
            Some(known) if known.version == membership.version => known.member,
            _ => self.new_member(asked, membership, key)?,
        };
        let Some(member) = member else {
            return Ok(None);
        };

        let id = self.cache.families.members.members[member].distribution;
        let start = asked.bindings.state(asked.starts[0]);
        if !self.take_on(id, asked, membership.family.subjects)? {
            return Ok(None);
        }
        let mut time = 0;
        if let Some(bounds) = self.cache.families.distributions.reading(id).bounds() {
            let own = asked.step_bound(self.plan).expect("its family has step bounds");
            time = bounds.partition_point(|&bound| bound < own);
        }
        let form = &self.plan.recipe(asked.measure).form;
        let is_negated = matches!(form, Form::Until(Until { negated: true, .. }));
        let at = CellsAt { member, start, time, is_negated };

        Ok(match membership.shape.asked {
            Asked::RewardBeforeGoal if self.misses_goal(id, start)? => Some(MemberAt::Infinite),
            // An ordinary quantity knows what infinite gains and losses add up to.
            Asked::TotalReward if self.has_infinite_cell(at)? => None,
            _ => Some(MemberAt::Cells(at)),
        })
    }

    /// Whether a distribution serves the start of a measure, once it has been asked to take on all
    /// that the variable goes through.
    #[inline]
    pub(super) fn take_on(
        &mut self,
        id: DistributionId,
        asked: MeasureAt,
        subjects: f64,
    ) -> Result<bool, Error> {
        if self.cache.families.distributions.serves(id, asked.bindings.state(asked.starts[0])) {
            return Ok(true);
        }
        let _focus = self.focus_on(asked.measure);
        let domain = self.domains.of_variable(asked.starts[0], asked.bindings);
        let starts = self.domains.states(domain);
        self.cache.families.distributions.take_on(id, starts, subjects, self.context)
    }

    #[cold]
    fn new_member(
        &mut self,
        asked: MeasureAt,
        membership: Membership,
        key: (SubjectId, u64),
    ) -> Result<Option<usize>, Error> {
        let Membership { shape, family, version, .. } = membership;
        if !Question::is_worthwhile(shape.asked, family.subjects, self.context) {
            return Ok(None);
        }
        let found = self.find_member(asked, membership)?;
        let members = &mut self.cache.families.members;
        let member = found.map(|member| {
            members.members.push(member);
            members.members.len() - 1
        });
        members.by_subject.insert(key, Known { version, member });
        Ok(member)
    }

    fn find_member(
        &mut self,
        asked: MeasureAt,
        Membership { subject, shape, family, version, .. }: Membership,
    ) -> Result<Option<Member>, Error> {
        let classes = self.classes(&shape.probes)?;
        let Some(counted) =
            self.counted(subject, &classes, &mut asked.inner_bindings(self.plan))?
        else {
            return Ok(None);
        };

        let bounds = self.cache.families.list(version, &family.bounds, u64::MAX);
        let mut question = Question::new(shape.asked, shape.goes_on, classes.id, bounds);
        let mut distribution = self.distribution(&question, &classes.of_state, asked.measure)?;
        if !self.cache.families.distributions.has_keys(distribution, &counted.classes) {
            // A run may leave the goal again. The first visits of several classes do not add up.
            if shape.asked != Asked::Until || counted.classes.len() > 1 {
                return Ok(None);
            }
            question.reading = Reading::FirstVisits;
            question.keys = Keys::Classes(classes.id);
            distribution = self.distribution(&question, &classes.of_state, asked.measure)?;
        }
        let weights = counted.weights.iter().map(Enclosure::of).collect();
        Ok(Some(Member { distribution, counted, weights }))
    }

    /// The distribution for a `question`, whose states have these classes. If it is new, its work
    /// counts towards this `measure`.
    pub(super) fn distribution(
        &mut self,
        question: &Question,
        class_of: &[ClassId],
        measure: MeasureId,
    ) -> Result<DistributionId, Error> {
        if let Some(known) = self.cache.families.distributions.find(question) {
            return Ok(known);
        }
        let truths = self.tabulate_truth(question.goes_on, RUN, DomainId::ALL)?;
        let goes_on = truths.iter().map(|truth| truth.known()).collect();
        let term = self.cache.instances.term(self.plan, measure, &Layout::Model, self.context);
        let chain = self.context.model.chain();
        let distributions = &mut self.cache.families.distributions;
        Ok(distributions.add(question.clone(), goes_on, class_of.to_vec(), term, chain))
    }

    /// The states before the goal all have keys. So it can be missed exactly if one is visited for ever.
    fn misses_goal(&mut self, id: DistributionId, start: State) -> Result<bool, Error> {
        let families = &mut self.cache.families;
        let entry = |key| families.distributions.entry(id, start, 0, key);
        if let Some(&known) = families.members.misses_goal.get(&entry(0)) {
            return Ok(known);
        }
        let mut misses = false;
        for key in 0..families.distributions.last_key(id) {
            misses |= self.context.store.non_finite(entry(key), &self.context.budget)?.is_some();
        }
        families.members.misses_goal.insert(entry(0), misses);
        Ok(misses)
    }

    fn has_infinite_cell(&mut self, at: CellsAt) -> Result<bool, Error> {
        for entry in self.cache.families.entries(at) {
            if self.context.store.non_finite(entry, &self.context.budget)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    pub(in crate::measures) fn enclose_member(&mut self, at: MemberAt) -> Result<Enclosure, Error> {
        let MemberAt::Cells(at) = at else {
            return Ok(bounds::of_non_finite(NonFinite::Infinity));
        };
        let mut sum = self.enclose_cells(at)?;
        if sum.upper >= 1.0 && self.cache.families.is_probability(at) {
            sum = if self.is_sure(at)? { Enclosure::ONE } else { sum.intersect(Enclosure::UNIT) };
        }
        Ok(if at.is_negated { Enclosure::ONE + -sum } else { sum })
    }

    #[inline]
    fn enclose_cells(&mut self, at: CellsAt) -> Result<Enclosure, Error> {
        let families = &self.cache.families;
        let weights = &families.members.members[at.member].weights;
        let mut sum = Enclosure::ZERO;
        for (index, entry) in families.entries(at).enumerate() {
            let cell = self.context.store.enclosure(entry, &self.context.budget)?;
            let weighted = weights.get(index).map_or(cell, |&weight| weight * cell);
            sum = if index == 0 { weighted } else { sum + weighted };
        }
        Ok(sum)
    }

    pub(in crate::measures) fn ground_member(&mut self, at: MemberAt) -> Result<Ground, Error> {
        let MemberAt::Cells(at) = at else {
            return Ok(Ground::NonFinite(NonFinite::Infinity));
        };
        // Several cells can make 1, which the graph tells and no single one shows.
        let counted = &self.cache.families.members.members[at.member].counted;
        if counted.classes.len() > 1
            && self.cache.families.is_probability(at)
            && self.enclose_cells(at)?.upper >= 1.0
            && self.is_sure(at)?
        {
            return Ok(Rational::from(u8::from(!at.is_negated)).into());
        }

        let weights = &self.cache.families.members.members[at.member].counted.weights;
        let weight = |index: usize| weights.get(index).cloned().unwrap_or(Rational::ONE);
        let entries = self.cache.families.entries(at).enumerate();
        let mut cells: Vec<_> =
            entries.map(|(index, entry)| (Ground::Entry(entry), weight(index))).collect();
        let sum = match &cells[..] {
            [(_, only)] if only.is_one() => cells.swap_remove(0).0,
            _ => Ground::sum(cells),
        };
        Ok(if at.is_negated { Ground::difference(Rational::ONE.into(), sum) } else { sum })
    }

    /// Where a member that is a probability lies in its range.
    pub(in crate::measures) fn position_of_member(
        &mut self,
        at: MemberAt,
    ) -> Result<Position, Error> {
        let MemberAt::Cells(at) = at else { unreachable!("a probability is finite") };
        // A cell is 0 exactly if its bounds are.
        let sum = self.enclose_cells(at)?;
        let is_zero = sum == Enclosure::ZERO;
        Ok(if !is_zero && (sum.upper < 1.0 || !self.is_sure(at)?) {
            Position::Between
        } else if is_zero == at.is_negated {
            Position::Greatest
        } else {
            Position::Least
        })
    }

    /// Whether the cells of a probability add up to 1.
    fn is_sure(&mut self, at: CellsAt) -> Result<bool, Error> {
        let families = &self.cache.families;
        let Member { distribution, counted, .. } = &families.members.members[at.member];
        let mut position = |key| {
            let entry = families.distributions.entry(*distribution, at.start, at.time, key);
            self.context.store.position(entry, &self.context.budget)
        };
        if let [only] = counted.classes[..] {
            return Ok(position(only)? == Position::Greatest);
        }
        for key in 0..=families.distributions.last_key(*distribution) {
            if counted.classes.binary_search(&key).is_err() && position(key)? != Position::Least {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl super::Families {
    #[inline]
    fn entries(&self, at: CellsAt) -> impl Iterator<Item = Entry> {
        let Member { distribution, counted, .. } = &self.members.members[at.member];
        let entry =
            move |&key: &u32| self.distributions.entry(*distribution, at.start, at.time, key);
        counted.classes.iter().map(entry)
    }

    fn is_probability(&self, at: CellsAt) -> bool {
        let Member { distribution, weights, .. } = &self.members.members[at.member];
        let reading = self.distributions.reading(*distribution);
        weights.is_empty() && (reading.adds_up_to_one() || *reading == Reading::FirstVisits)
    }
}
