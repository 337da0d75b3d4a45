//! Recognises a race, and decides how long its series is worth summing.

use std::sync::Arc;

use hyperpctl_limits::Limit;
use hyperpctl_model::State;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::{Ending, Form, OnlyBounds, Runner, Series, Total};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::compile::Refusal;
use super::diagram::{Connective, Diagram, Diagrams};
use super::goals;
use super::operands::Operands;
use super::runs::Runs;
use crate::context::Context;
use crate::plan::Plan;
use crate::store::{Entry, TermId};

/// Before the size of the product is known, a series gets no more steps than these.
const FIRST_STEPS: f64 = 20_000.0;
/// Of a series with so few steps, only the bounds from so many tuples of starts are kept.
const SHORT_STEPS: usize = 256;
const SHORT_TABLE: usize = 256;
/// The most entries that the vectors of a series may have.
const MAX_ENTRIES: usize = 1 << 27;

pub(in crate::measures) struct Race {
    pub(super) runs: Runs,
    form: Form,
    /// What the series is multiplied by.
    factor: Enclosure,
    term: TermId,
    series: Series,
    /// The operations after which the product would have been quicker.
    allowance: f64,
    pub(in crate::measures) product: ProductStatus,
    /// The bounds from some starts, as far as they are worth keeping.
    bounds: FxHashMap<SmallVec<[State; 4]>, Enclosure>,
    /// By tuples of blocks, the entries that stand in for those of a product that does not fit.
    entries: FxHashMap<Vec<State>, Entry>,
}

/// What is known of the product that a race would otherwise take.
pub(in crate::measures) enum ProductStatus {
    Untried,
    Fits,
    Refused(Limit),
}

/// A race, as sets of tuples of classes.
struct Rules {
    total: Total,
    /// What the total is multiplied by.
    factor: Enclosure,
    /// For each level, the classes in which its run goes on.
    going_on: Vec<Vec<bool>>,
    /// The tuples that count.
    event: Diagram,
}

impl Rules {
    /// The rules for the measure that has these `operands`, if it is a race.
    fn of(plan: &Plan, operands: &mut Operands) -> Result<Self, Refusal> {
        let Operands { measure, runs, diagrams, compiled } = operands;
        match (&plan.recipe(*measure).form, &compiled[..], plan.cost_of_a_step(*measure)) {
            (&Form::Until(until), &[hold, goal], _) if until.window.first == 0 => {
                let no_goal = diagrams.not(goal)?;
                let undecided = diagrams.connect(Connective::And, hold, no_goal)?;
                let violated = diagrams.connect(Connective::Xor, no_goal, undecided)?;
                Ok(Self {
                    total: Total::Probability(until),
                    factor: Enclosure::ONE,
                    going_on: conjuncts(undecided, runs, diagrams).ok_or(Refusal::Unsuited)?,
                    event: if until.negated { violated } else { goal },
                })
            }
            // The runs are still waiting at a step if each has gone on until then. Or else the goal
            // stays true once it is, and then they are waiting if it is false at that step.
            (_, &[goal], Some(cost)) => {
                let event = diagrams.not(goal)?;
                let going_on = match conjuncts(event, runs, diagrams) {
                    Some(going_on) => going_on,
                    None if goals::is_stable(goal, runs, diagrams) => {
                        runs.levels().map(|run| vec![true; run.classes.count()]).collect()
                    }
                    None => return Err(Refusal::Unsuited),
                };
                Ok(Self { total: Total::Duration, factor: Enclosure::of(&cost), going_on, event })
            }
            _ => Err(Refusal::Unsuited),
        }
    }
}

impl Race {
    /// The race that the measure with these `operands` is. Only if it is one is its `term` asked for.
    pub(super) fn new(
        plan: &Plan,
        mut operands: Operands,
        term: impl FnOnce(&mut Context) -> TermId,
        context: &mut Context,
    ) -> Result<Self, Refusal> {
        let Rules { total, factor, going_on, event } = Rules::of(plan, &mut operands)?;
        let Operands { measure, runs, diagrams, .. } = operands;

        let model = context.model.chain().clone();
        let roots: Vec<State> = runs.levels().flat_map(|run| run.starts.iter().copied()).collect();
        let reached = model.reach(&roots, &context.budget)?;
        let runners = runners(going_on, event, &runs, &diagrams, &reached)?;
        let term = term(context);
        let chain = if reached.len() == model.states() {
            model
        } else {
            Arc::new(model.restrict(&reached))
        };
        let series = Series::new(
            chain,
            total,
            &runners,
            &mut context.store.log.work(term, &context.budget),
        )?;

        let mut race = Self {
            runs,
            form: plan.recipe(measure).form.clone(),
            factor,
            term,
            series,
            allowance: 0.0,
            product: ProductStatus::Untried,
            bounds: FxHashMap::default(),
            entries: FxHashMap::default(),
        };
        race.allow_for(race.runs.tuples(), context);
        race.allowance = race.allowance.min(FIRST_STEPS * race.series.step_operations());
        Ok(race)
    }

    /// Lets the series take a share of what solving on so many `tuples` would cost. But if most of
    /// those are asked about, that one solve serves them all, and the series gets nothing.
    pub(in crate::measures) fn allow_for(&mut self, tuples: f64, context: &Context) {
        let operations = context.thresholds().series_operations;
        let asked: f64 = self.runs.levels().map(|run| run.starts.len() as f64).product();
        if asked * context.thresholds().tuples_per_series <= tuples {
            self.allowance = self.allowance.max(operations * tuples);
        }
    }

    /// Takes note that the product does not fit, so that the series is all there is.
    pub(in crate::measures) fn refuse_product(&mut self, limit: Limit) {
        self.product = ProductStatus::Refused(limit);
        self.allowance = f64::INFINITY;
    }

    /// Bounds on the value from these `starts`, unless the series has used up its allowance.
    pub(in crate::measures) fn enclosure(
        &mut self,
        starts: &[State],
        context: &mut Context,
    ) -> Result<Option<Enclosure>, Limit> {
        if let Some(&known) = self.bounds.get(starts) {
            return Ok(Some(known));
        }
        let mut by_level = SmallVec::<[usize; 4]>::new();
        for run in self.runs.levels() {
            by_level.push(run.index_of(starts[run.index]).expect("the race admits its starts"));
        }
        let mut work = context.store.log.work(self.term, &context.budget);
        let Some(bounds) = self.series.enclosure(&by_level, self.allowance, &mut work)? else {
            return Ok(None);
        };

        let bounds = self.factor * bounds;
        context.stats().series_sums += 1;
        context.store.log.note_value(bounds);
        // A short series is summed again in less time than a large table is searched.
        let is_short = self.series.steps() <= SHORT_STEPS;
        let room = if is_short { SHORT_TABLE } else { context.thresholds().remembered_searches };
        if self.bounds.len() >= room {
            self.bounds.clear();
        }
        self.bounds.insert(starts.into(), bounds);
        Ok(Some(bounds))
    }

    /// An entry that has only the series' bounds, since the product meets this `limit`. Starts with
    /// the same bisimulation `blocks` get the same one, so it still cancels.
    pub(in crate::measures) fn entry(
        &mut self,
        starts: &[State],
        blocks: Vec<State>,
        limit: Limit,
        context: &mut Context,
    ) -> Result<Entry, Limit> {
        if let Some(&known) = self.entries.get(&blocks) {
            return Ok(known);
        }
        let Some(bounds) = self.enclosure(starts, context)? else {
            return Err(limit);
        };
        let quantity = context.store.add_unshared(
            Box::new(OnlyBounds { bounds, range: self.form.range(), limit }),
            &self.form,
            self.term,
        );
        Ok(*self.entries.entry(blocks).or_insert(Entry { quantity, state: 0 }))
    }
}

fn renumber(state: State, reached: &[State]) -> State {
    reached.binary_search(&state).expect("a run reaches its start") as State
}

/// For each level the classes that a diagram admits, if it is the conjunction of those conditions.
fn conjuncts(mut diagram: Diagram, runs: &Runs, diagrams: &Diagrams) -> Option<Vec<Vec<bool>>> {
    let mut conjuncts = Vec::new();
    for (level, run) in runs.levels().enumerate() {
        let children: Vec<Diagram> =
            (0..run.classes.count()).map(|class| diagrams.child(diagram, level, class)).collect();
        let taken = children.iter().zip(run.class_graph.reached());
        let mut onward =
            taken.filter(|&(&child, &is_reached)| is_reached && child != Diagram::FALSE);
        diagram = *onward.next()?.0;
        if onward.any(|(&child, _)| child != diagram) {
            return None;
        }
        conjuncts.push(children.iter().map(|&child| child == diagram).collect());
    }
    Some(conjuncts)
}

/// The runs as the series takes them: over the `reached` states, and with a layer of the `event` each.
fn runners(
    going_on: Vec<Vec<bool>>,
    event: Diagram,
    runs: &Runs,
    diagrams: &Diagrams,
    reached: &[State],
) -> Result<Vec<Runner>, Refusal> {
    let mut runners = Vec::new();
    let mut entries = 0;
    let mut layer = IndexSet::<Diagram, FxBuildHasher>::from_iter([event]);
    for (level, (run, goes_on)) in runs.levels().zip(going_on).enumerate() {
        let by_state = |by_class: &[bool]| -> Vec<bool> {
            reached.iter().map(|&state| by_class[run.classes.of(state) as usize]).collect()
        };
        let mut next_layer = IndexSet::default();
        let mut endings = Vec::new();
        for (from, &node) in layer.iter().enumerate() {
            let mut classes_by_child = IndexMap::<Diagram, Vec<bool>, FxBuildHasher>::default();
            for class in 0..run.classes.count() {
                let child = diagrams.child(node, level, class);
                if child != Diagram::FALSE {
                    entries += reached.len() * usize::from(!classes_by_child.contains_key(&child));
                    if entries > MAX_ENTRIES {
                        return Err(Refusal::Unsuited);
                    }
                    classes_by_child
                        .entry(child)
                        .or_insert_with(|| vec![false; run.classes.count()])[class] = true;
                }
            }
            for (child, classes) in classes_by_child {
                endings.push(Ending {
                    from,
                    states: by_state(&classes),
                    to: next_layer.insert_full(child).0,
                });
            }
        }
        let starts = run.starts.iter().map(|&start| renumber(start, reached)).collect();
        runners.push(Runner { goes_on: by_state(&goes_on), starts, endings });
        layer = next_layer;
    }
    Ok(runners)
}
