//! Measures that differ only in a step bound, or only in the states that they ask about. A range gives
//! many such, and they can be computed together.

use std::collections::BTreeMap;

use hyperpctl_quantity::{Form, Ltl, RewardForm, Until, Window};
use hyperpctl_settings::Reduction;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::Plan;
use super::node::{Counter, MeasureId, Measured, NodeId, Probe, RUN, Recipe};

/// What the measures of a family ask about one run. Each has a *subject* of its own: the goal of an
/// until, or the reward.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Asked {
    /// `hold U=k subject`
    UntilAt,
    /// `hold U<=k subject`
    UntilBy,
    /// `hold U subject`
    Until,
    /// `R{subject}(I=k)`
    RewardAt,
    /// `R{subject}(C<=k)`
    RewardBefore,
    /// `R{subject}(F goal)`
    RewardBeforeGoal,
    /// `R{subject}(C)`
    TotalReward,
    /// `R{subject}(S)`
    LongRun,
}

/// What the measures of a family have in common.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) asked: Asked,
    /// The formula that holds where a run goes on.
    pub(crate) goes_on: NodeId,
    /// All that their subjects ask of a state.
    pub(crate) probes: Vec<Probe>,
}

/// The step bounds of some measures, each with one of those that have it.
pub(crate) type StepBounds = BTreeMap<u64, MeasureId>;

#[derive(Default)]
pub(crate) struct Family {
    /// The number of its subjects, with one for each value of the counters in them.
    pub(crate) subjects: f64,
    pub(crate) bounds: StepBounds,
}

/// A subject in a family.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SubjectId(u32);

/// A measure as one of a family.
#[derive(Clone, Copy)]
pub(crate) struct Membership<'a> {
    pub(crate) id: SubjectId,
    pub(crate) subject: NodeId,
    pub(crate) shape: &'a Shape,
    pub(crate) family: &'a Family,
    /// Its step bounds among all sets of them.
    pub(crate) version: BoundsVersion,
}

/// A set of step bounds, as it is while it has so many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum BoundsVersion {
    OfFamily { index: usize, bounds: usize },
    OfDeadlines { index: usize, bounds: usize },
}

/// The plan's measures, in groups of those that are alike.
#[derive(Default)]
pub(super) struct Groups {
    families: IndexMap<Shape, Family, FxBuildHasher>,
    /// Each with the index of its family, and with the counters of its recipe. Those number its values,
    /// and may be more than it has: `v + 0 * w` is `v`.
    subjects: IndexSet<(usize, NodeId, Vec<Counter>), FxBuildHasher>,
    /// By all that they have but the step bound.
    deadlines: IndexMap<Recipe, StepBounds, FxBuildHasher>,
    /// For each measure, the groups that it is in.
    of_measure: Vec<GroupsOfMeasure>,
    /// For a measure `(F a) & (F b)`, those of `F a` and `F b`, in the variables of its recipe.
    eventualities: FxHashMap<MeasureId, [Measured; 2]>,
}

#[derive(Clone, Copy, Default)]
struct GroupsOfMeasure {
    subject: Option<SubjectId>,
    deadlines: Option<u32>,
}

impl Asked {
    /// What an until with this `window` asks, if a family can.
    pub(crate) fn of_until(window: Window) -> Option<Self> {
        match window {
            Window::ALWAYS => Some(Self::Until),
            Window { first, last } if last == Some(first) => Some(Self::UntilAt),
            Window { first: 0, .. } => Some(Self::UntilBy),
            _ => None,
        }
    }
}

impl Plan {
    /// Puts a new `measure` with those that are like it.
    pub(super) fn add_to_groups(&mut self, measure: MeasureId) {
        let recipe = self.recipe(measure).clone();
        if self.disabled.contains(Reduction::Families) || recipe.arity == 0 {
            return;
        }
        let mut place = GroupsOfMeasure::default();
        let own_bound = recipe.form.horizon();
        let bounds = recipe.steps.as_deref().unwrap_or(own_bound.as_slice());
        let bounds = || bounds.iter().map(|&bound| (bound, measure));

        if let Some((form, _)) = recipe.form.as_deadline() {
            let entry = self.groups.deadlines.entry(Recipe { form, steps: None, ..recipe.clone() });
            place.deadlines = Some(entry.index() as u32);
            entry.or_default().extend(bounds());
        }
        if let Some((shape, subject)) = self.shape(&recipe) {
            let values =
                recipe.counters.iter().map(|counter| self.range(counter.range).len() as f64);
            let count: f64 = values.product();
            let entry = self.groups.families.entry(shape);
            let (id, is_new) =
                self.groups.subjects.insert_full((entry.index(), subject, recipe.counters.clone()));
            let family = entry.or_default();
            family.subjects += if is_new { count } else { 0.0 };
            family.bounds.extend(bounds());
            place.subject = Some(SubjectId(id as u32));
        }
        self.groups.of_measure.resize(measure.index(), GroupsOfMeasure::default());
        self.groups.of_measure.push(place);

        if let Some(goals) = both_goals(&recipe)
            && !self.disabled.contains(Reduction::MarkovProperty)
        {
            let eventualities = goals.map(|goal| self.eventually(goal, measure));
            self.groups.eventualities.insert(measure, eventualities);
        }
    }

    /// The shape and the subject of a measure with this `recipe`, if it can be in a family.
    fn shape(&mut self, recipe: &Recipe) -> Option<(Shape, NodeId)> {
        if recipe.arity != 1 {
            return None;
        }
        let (asked, goes_on) = match &recipe.form {
            Form::Until(until) => (Asked::of_until(until.window)?, recipe.operands[0]),
            Form::Reward(RewardForm::AtStep(_)) => (Asked::RewardAt, NodeId::TRUE),
            Form::Reward(RewardForm::BeforeStep(_)) => (Asked::RewardBefore, NodeId::TRUE),
            Form::Reward(RewardForm::BeforeGoal) => {
                (Asked::RewardBeforeGoal, self.not(recipe.operands[0]))
            }
            Form::Reward(RewardForm::Total) => (Asked::TotalReward, NodeId::TRUE),
            Form::Reward(RewardForm::LongRun) => (Asked::LongRun, NodeId::TRUE),
            _ => return None,
        };
        if self[goes_on].free.iter().any(|&var| var != RUN) {
            return None;
        }
        let subject = recipe.reward.or(recipe.operands.last().copied())?;
        Some((Shape { asked, goes_on, probes: self.probes_of(vec![subject], RUN)? }, subject))
    }

    /// The measure `F goal`, in the variables of the recipe of a `measure` that has this goal.
    fn eventually(&mut self, goal: NodeId, measure: MeasureId) -> Measured {
        let mut counters = self.recipe(measure).counters.clone();
        counters.retain(|counter| self[goal].depends_on(counter.var));
        let variables = counters.iter().map(|counter| counter.var).collect();
        let recipe = Recipe {
            form: Form::Until(Until { window: Window::ALWAYS, negated: false }),
            operands: vec![NodeId::TRUE, goal],
            reward: None,
            arity: 1,
            counters,
            steps: None,
        };
        let text = self.measure_text(measure).to_owned();
        let measure = self.intern_recipe(recipe, &[RUN], || text);
        Measured { measure, starts: vec![RUN], counters: variables }
    }

    fn place(&self, measure: MeasureId) -> GroupsOfMeasure {
        self.groups.of_measure.get(measure.index()).copied().unwrap_or_default()
    }

    /// The family of a measure, however small that is.
    #[inline]
    pub(crate) fn membership(&self, measure: MeasureId) -> Option<Membership<'_>> {
        let id = self.place(measure).subject?;
        let (index, subject, _) = self.groups.subjects[id.0 as usize];
        let (shape, family) = self.groups.families.get_index(index)?;
        let version = BoundsVersion::OfFamily { index, bounds: family.bounds.len() };
        Some(Membership { id, subject, shape, family, version })
    }

    /// The step bounds of the measures that differ from this one in nothing else.
    pub(crate) fn deadlines(&self, measure: MeasureId) -> Option<(BoundsVersion, &StepBounds)> {
        let index = self.place(measure).deadlines? as usize;
        let bounds = &self.groups.deadlines[index];
        Some((BoundsVersion::OfDeadlines { index, bounds: bounds.len() }, bounds))
    }

    /// For a measure `(F a) & (F b)` of one run, those of `F a` and `F b`. Their variables are those of
    /// its recipe.
    pub(crate) fn eventualities(&self, measure: MeasureId) -> Option<&[Measured; 2]> {
        self.groups.eventualities.get(&measure)
    }
}

/// The goals a and b, if a `recipe` is `(F a) & (F b)` of one run.
fn both_goals(recipe: &Recipe) -> Option<[NodeId; 2]> {
    let goal = |formula: &Ltl| match formula {
        Ltl::Until(sides, Window::ALWAYS) => match **sides {
            [Ltl::Constant(true), Ltl::Operand(goal)] => Some(recipe.operands[goal]),
            _ => None,
        },
        _ => None,
    };
    match &recipe.form {
        Form::Ltl(formula) if recipe.arity == 1 => match formula.as_ref() {
            Ltl::And(parts) if parts.len() == 2 => Some([goal(&parts[0])?, goal(&parts[1])?]),
            _ => None,
        },
        _ => None,
    }
}
