//! The probability of a formula without a product, where its automaton never returns to a memory that
//! it has left.
//!
//! By the Markov property, the probability from a state depends only on the memory in which that state
//! is read. So each memory has a vector over the space itself, which is a *stage*. Where the automaton
//! moves on, the entry is the mean of the next memory's vector over the successors. Where it stays, the
//! entries solve the system of an until, whose exits have those values. The stages are computed last to
//! first, and each is dropped once all that lead to it are done. `F=k path` is so k steps on the vector
//! of the path, and `(F a) & (F b)` is three untils.
//!
//! If the automaton ends in a part with cycles, that part alone takes a product.

use hyperpctl_limits::{Budget, Limit, Phase};
use hyperpctl_model::SccSearch;
use hyperpctl_number::Enclosure;
use hyperpctl_product::{Class, Mask, predecessors};
use hyperpctl_text::Error;

use super::automaton::Automaton;
use super::reachability::on_product;
use crate::kinds::until::{Fate, Label, LabelledUntil, Window, class_at, is_possible};
use crate::linear::{Equations, Unknowns};
use crate::numerics::{Approximation, Effort, Radius, UNDERFLOW, relative_error};
use crate::space::{Memory, Operator, Pair, Space, Transition};
use crate::work::Work;

/// The most vectors that are kept at once. A wider automaton mostly has few memories for each state, so
/// that its product is the smaller.
const MAX_VECTORS: usize = 16;

/// The order in which the memories are worked off, which ends with the first.
pub(super) struct Stages(Vec<Stage>);

struct Stage {
    memory: Memory,
    method: Method,
    /// The later memories that no stage after this one needs.
    spent: Vec<Memory>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// The automaton always moves on.
    Step,
    /// It may stay, and a run on which it stays for ever has this class.
    Until(Class),
    Product,
}

/// A probability for each state.
pub(super) struct Probabilities {
    pub(super) classes: Vec<Class>,
    /// Absent if only the graph was asked, or if some system had no certified solution.
    pub(super) values: Option<Approximation>,
}

/// One pass through the stages.
struct Pass<'a> {
    automaton: &'a Automaton,
    space: &'a Space,
    operator: Operator,
    /// Absent if only the graph is asked.
    effort: Option<Effort>,
    /// For each memory that is still needed, the means of its vector over the successors.
    means: Vec<Option<Probabilities>>,
}

impl Stages {
    /// `None` if the first memory would take a product, or several would, or too many vectors.
    pub(super) fn of(automaton: &Automaton, budget: &Budget) -> Result<Option<Self>, Limit> {
        let memories = automaton.monitor.transitions.len();
        let mut successors: Vec<Vec<Memory>> =
            (0..memories as Memory).map(|memory| automaton.monitor.successors(memory)).collect();

        let mut methods = vec![Method::Product; memories];
        let choose = |component: &[Memory]| {
            if let [only] = *component {
                methods[only as usize] = match automaton.class_of_waiting() {
                    _ if !successors[only as usize].contains(&only) => Method::Step,
                    Some(class) => Method::Until(class),
                    None => Method::Product,
                };
            }
            Ok::<(), Limit>(())
        };
        let graph = |memory: Memory| &successors[memory as usize][..];
        SccSearch::new(memories).visit_graph(graph, 0, |_| true, budget, choose)?;

        // A product covers all that follows its memory. With that cut off, only self-loops are cycles.
        for (memory, onward) in (0..).zip(&mut successors) {
            onward.retain(|&next| next != memory && methods[memory as usize] != Method::Product);
        }
        let mut stages = Vec::new();
        let add = |component: &[Memory]| {
            let memory = component[0];
            stages.push(Stage { memory, method: methods[memory as usize], spent: Vec::new() });
            Ok::<(), Limit>(())
        };
        let graph = |memory: Memory| &successors[memory as usize][..];
        SccSearch::new(memories).visit_graph(graph, 0, |_| true, budget, add)?;

        let mut is_needed_later = vec![false; memories];
        for stage in stages.iter_mut().rev() {
            for &next in &successors[stage.memory as usize] {
                if !std::mem::replace(&mut is_needed_later[next as usize], true) {
                    stage.spent.push(next);
                }
            }
        }

        let products = stages.iter().filter(|stage| stage.method == Method::Product).count();
        let is_suited =
            methods[0] != Method::Product && products <= 1 && most_vectors(&stages) <= MAX_VECTORS;
        Ok(is_suited.then_some(Self(stages)))
    }

    /// The probabilities of the formula. Without an `effort`, only the graph is searched.
    pub(super) fn solve(
        &self,
        automaton: &Automaton,
        space: &Space,
        effort: Option<Effort>,
        work: &mut Work,
    ) -> Result<Probabilities, Error> {
        let means = automaton.monitor.transitions.iter().map(|_| None).collect();
        let mut pass = Pass { automaton, space, operator: space.operator(), effort, means };
        let (first, later) = self.0.split_last().expect("the first memory has a stage");
        for (count, stage) in later.iter().enumerate() {
            let probabilities = pass.stage(stage, work)?;
            work.budget.enter(Phase::Stepping);
            work.budget.report(count)?;
            pass.means[stage.memory as usize] = Some(pass.means_of(&probabilities, work));
        }
        pass.stage(first, work)
    }
}

fn most_vectors(stages: &[Stage]) -> usize {
    let mut kept = 0;
    let mut most = 0;
    for stage in stages {
        most = most.max(kept + 1);
        kept = kept + 1 - stage.spent.len();
    }
    most
}

impl Pass<'_> {
    fn stage(&mut self, stage: &Stage, work: &mut Work) -> Result<Probabilities, Error> {
        let probabilities = match stage.method {
            Method::Step => self.at_exits(stage.memory),
            Method::Until(waiting) => self.until(stage.memory, waiting, work)?,
            Method::Product => self.by_product(stage.memory, work)?,
        };
        for &memory in &stage.spent {
            self.means[memory as usize] = None;
        }
        Ok(probabilities)
    }

    /// The probabilities where the automaton leaves `memory`, and 0 where it stays.
    fn at_exits(&self, memory: Memory) -> Probabilities {
        let monitor = &self.automaton.monitor;
        let by_letter = &monitor.transitions[memory as usize];
        let means = |transition: &Transition| match *transition {
            Transition::To(next) if next != memory => self.means[next as usize].as_ref(),
            _ => None,
        };
        let later: Vec<Option<&Probabilities>> = by_letter.iter().map(means).collect();

        let class = |(state, &letter): (usize, &u32)| match later[letter as usize] {
            Some(means) => means.classes[state],
            None if by_letter[letter as usize] == Transition::Accept => Class::One,
            None => Class::Zero,
        };
        let classes: Vec<Class> = monitor.letters.iter().enumerate().map(class).collect();
        if self.effort.is_none() || later.iter().flatten().any(|means| means.values.is_none()) {
            return Probabilities { classes, values: None };
        }

        let later: Vec<Option<&Approximation>> =
            later.into_iter().map(|means| means?.values.as_ref()).collect();
        let source = |state: usize| later[monitor.letters[state] as usize];
        let centre = |state: usize| match source(state) {
            Some(means) => means.centres[state],
            None => f64::from(classes[state] == Class::One),
        };
        let share = |share: f64, means: &&Approximation| match means.radius {
            Radius::Relative(own) => Some(share.max(own)),
            _ => None,
        };
        let radius = match later.iter().flatten().try_fold(0.0, share) {
            Some(share) => Radius::Relative(share),
            None => {
                let radius = |state| source(state).map_or(0.0, |means| means.radius(state));
                Radius::Each((0..classes.len()).map(radius).collect())
            }
        };
        let centres = (0..classes.len()).map(centre).collect();
        Probabilities { values: Some(Approximation { centres, radius }), classes }
    }

    /// The means of some `probabilities` over the successors of each state.
    fn means_of(&self, probabilities: &Probabilities, work: &mut Work) -> Probabilities {
        let leads_out_of = |class: Class| {
            let others: Vec<bool> = probabilities.classes.iter().map(|&own| own != class).collect();
            let mut image = vec![false; others.len()];
            predecessors(&self.space.factors(), &others, &mut image);
            image
        };
        let classes = classes_of(&leads_out_of(Class::Zero), &leads_out_of(Class::One));
        let Some(values) = &probabilities.values else {
            return Probabilities { classes, values: None };
        };

        work.stats.steps += 1;
        let image = |vector: &[f64], one: f64| {
            let mut image = vec![0.0; vector.len()];
            self.operator.apply(vector, &mut image, Mask { classes: &classes, one, cap: 1.0 });
            image
        };
        // Nothing is subtracted. So a mean inherits the mean of the errors, and adds its own roundings.
        // No error is larger than 1, so the cap on the radii loses nothing.
        let error = relative_error(self.operator.roundings());
        let centres = image(&values.centres, 1.0);
        let radius = match values.radius {
            Radius::Relative(share) => Radius::Relative(share * (1.0 + error) + error),
            _ => {
                let radii: Vec<f64> =
                    (0..classes.len()).map(|state| values.radius(state)).collect();
                let widened = |(inherited, centre): (f64, &f64)| {
                    inherited * (1.0 + error) + centre * error + UNDERFLOW
                };
                Radius::Each(image(&radii, 0.0).into_iter().zip(&centres).map(widened).collect())
            }
        };
        Probabilities { values: Some(Approximation { centres, radius }), classes }
    }

    /// The stage of a `memory` in which the automaton may stay. Staying for ever has the class `waiting`.
    fn until(
        &self,
        memory: Memory,
        waiting: Class,
        work: &mut Work,
    ) -> Result<Probabilities, Error> {
        let exits = self.at_exits(memory);
        let monitor = &self.automaton.monitor;
        let stays = |state| monitor.read(Pair { memory, state }) == Transition::To(memory);

        // A run that stays for ever violates any until. So the probability differs from `waiting` where
        // an exit that does can be reached, and from the other class where its exits can be missed.
        let until = |is_goal: &(dyn Fn(Class) -> bool + Sync)| {
            LabelledUntil::new(self.space, Window::ALWAYS, |state| match stays(state) {
                true => Label::UNDECIDED,
                false => Label::decided(is_goal(exits.classes[state])),
            })
        };
        let differs = is_possible(&until(&|class| class != waiting), Fate::Satisfied, work)?;
        let falls_short =
            is_possible(&until(&|class| class == waiting.complement()), Fate::Violated, work)?;
        let classes = match waiting {
            Class::Zero => classes_of(&differs, &falls_short),
            _ => classes_of(&falls_short, &differs),
        };
        let (Some(effort), Some(at_exits)) = (self.effort, exits.values) else {
            return Ok(Probabilities { classes, values: None });
        };

        // Each unknown can reach an exit, so a run leaves them almost surely.
        let is_unknown = |state: usize| stays(state) && classes[state] == Class::Open;
        let unknowns = Unknowns::new(self.space, is_unknown, work.budget)?;
        let given = |state: usize| match classes[state] {
            Class::Open if !stays(state) => (at_exits.centres[state], at_exits.radius(state)),
            class => (f64::from(class == Class::One), 0.0),
        };
        let (centres, radii) = (0..classes.len()).map(given).unzip();
        let equations = Equations {
            space: self.space,
            unknowns: &unknowns,
            given: centres,
            given_radii: Some(radii),
            gains: None,
            ceiling: 1.0,
        };
        let values = equations.solve(effort, work)?.approximation.map(|solution| {
            let value = |state: usize| match is_unknown(state) {
                true => (solution.centres[state], solution.radius(state)),
                false => given(state),
            };
            let (centres, radii) = (0..classes.len()).map(value).unzip();
            Approximation { centres, radius: Radius::Each(radii) }
        });
        Ok(Probabilities { classes, values })
    }

    /// The stage of a `memory`, from the product with the part of the automaton that starts there.
    fn by_product(&self, memory: Memory, work: &mut Work) -> Result<Probabilities, Error> {
        let mut product = on_product(&self.automaton.starting_in(memory), self.space, work)?;
        let states = 0..self.space.states();
        let classes = states.clone().map(|state| Ok(class_at(product.position(state, work)?)));
        let classes = classes.collect::<Result<Vec<Class>, Error>>()?;
        let Some(effort) = self.effort else {
            return Ok(Probabilities { classes, values: None });
        };

        if effort == Effort::Thorough {
            product.refine(work)?;
        }
        let bounds = states.map(|state| product.enclosure(state, work));
        let bounds = bounds.collect::<Result<Vec<Enclosure>, Error>>()?;
        Ok(Probabilities { classes, values: Some(Approximation::covering(bounds.into_iter())) })
    }
}

/// The classes of probabilities, given which of them are above 0 and which below 1.
fn classes_of(is_above_zero: &[bool], is_below_one: &[bool]) -> Vec<Class> {
    let class = |flags: (&bool, &bool)| match flags {
        (false, _) => Class::Zero,
        (true, false) => Class::One,
        (true, true) => Class::Open,
    };
    is_above_zero.iter().zip(is_below_one).map(class).collect()
}
