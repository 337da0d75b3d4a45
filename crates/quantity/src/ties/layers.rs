//! What a run can be paid by several untils together. The graph alone tells.
//!
//! Each until pays a run its factor or nothing, in the state where it stops. They need not stop
//! together, so the search goes by *layers*: a layer is a set of untils that are still going. A run
//! stays in it while all of them are open. In any other state some of them pay, and the run goes on
//! in the smaller layer of the rest. So the spread of a state in a layer is the hull, over the exits
//! that it reaches, of what is paid there plus that exit's spread in the smaller layer.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::{Chain, SccSearch, State, number_by_first_appearance};
use hyperpctl_number::Rational;
use hyperpctl_product::Class;
use rustc_hash::FxHashMap;

use super::spread::{Spread, SpreadId, Spreads};
use super::stopping::Stopping;
use crate::kinds::until::prob0;
use crate::space::Space;

/// There can be a layer for each subset of the untils. The search gives up after so many passes over
/// the space for each until, which cost about as much as solving for it.
const PASSES_PER_UNTIL: usize = 16;
/// Work on sets of untils counts too, or it would be cubic in their number. An operation on a set
/// takes as long as the visit of one state in a pass, for so many untils.
const UNTILS_PER_VISIT: usize = 512;
/// So many factors are added in that time.
const ADDITIONS_PER_VISIT: usize = 4;

/// An until, and what it pays in the class 1.
pub(super) struct Payer {
    pub(super) until: Arc<Stopping>,
    pub(super) factor: Rational,
}

pub(super) struct Layers {
    space: Space,
    payers: Vec<Payer>,
    /// States have the same pattern if each until gives them the same class.
    patterns: Arc<Vec<u32>>,
    by_pattern: Vec<Pattern>,
    layers: Vec<Layer>,
    ids: FxHashMap<FixedBitSet, LayerId>,
    spreads: Spreads,
    /// The work that is still allowed, in visits of one state.
    visits_left: usize,
}

/// What the untils do in a state. Sets of untils hold indices of the payers.
#[derive(Clone)]
struct Pattern {
    open: FixedBitSet,
    paying: FixedBitSet,
}

#[derive(Clone, Copy)]
struct LayerId(usize);

struct Layer {
    /// The untils that are still going.
    going: FixedBitSet,
    /// For each pattern, whether all of them are open in it.
    is_inside: Arc<Vec<bool>>,
    /// For each other pattern that has been met, what happens there.
    exits: FxHashMap<usize, Exit>,
    /// What they pay at the deadline, if there is one.
    at_deadline: Option<SpreadId>,
    /// The spread of each state that has been worked out. It is empty until the first has.
    by_state: Vec<Option<SpreadId>>,
    /// On a built chain, the search that has reported the components of those states.
    search: Option<SccSearch>,
}

#[derive(Clone, Copy)]
struct Exit {
    paid: SpreadId,
    /// Absent if every until has stopped.
    rest: Option<LayerId>,
}

/// Why a search has ended without a spread.
pub(super) enum Halt {
    Limit(Limit),
    TooMuchWork,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl Layers {
    /// The layer of all untils, which is made first.
    const ALL: LayerId = LayerId(0);

    /// The `payers` are on one space, and have their deadlines at one step or have none.
    pub(super) fn new(payers: Vec<Payer>, budget: &Budget) -> Result<Self, Limit> {
        let space = payers[0].until.space.clone();
        let mut patterns = vec![0; space.states()];
        let mut examples = Vec::new();
        for payer in &payers {
            budget.check()?;
            (patterns, examples) =
                number_by_first_appearance(patterns.iter().zip(&payer.until.classes));
        }

        let none = FixedBitSet::with_capacity(payers.len());
        let mut by_pattern = vec![Pattern { open: none.clone(), paying: none }; examples.len()];
        for (index, payer) in payers.iter().enumerate() {
            budget.check()?;
            for (pattern, &state) in by_pattern.iter_mut().zip(&examples) {
                match payer.until.classes[state as usize] {
                    Class::Open => pattern.open.insert(index),
                    Class::One => pattern.paying.insert(index),
                    Class::Zero => {}
                }
            }
        }

        let mut layers = Self {
            visits_left: PASSES_PER_UNTIL * payers.len() * space.states(),
            space,
            patterns: Arc::new(patterns),
            by_pattern,
            layers: Vec::new(),
            ids: FxHashMap::default(),
            spreads: Spreads::default(),
            payers,
        };
        layers.add_layer((0..layers.payers.len()).collect(), None);
        Ok(layers)
    }

    pub(super) fn has_deadline(&self) -> bool {
        self.payers[0].until.deadline.is_some()
    }

    /// The spread of the runs from `state`.
    pub(super) fn spread(&mut self, state: usize, budget: &Budget) -> Result<Spread, Halt> {
        let id = self.spread_in(Self::ALL, state, budget)?;
        Ok(self.spreads.get(id).clone())
    }

    /// The spread of what is yet to be paid to the runs that enter `state` in a layer.
    fn spread_in(&mut self, id: LayerId, state: usize, budget: &Budget) -> Result<SpreadId, Halt> {
        let pattern = self.patterns[state] as usize;
        let layer = &self.layers[id.0];
        if !layer.is_inside[pattern] {
            let Exit { paid, rest } = self.exit(id, pattern)?;
            let Some(rest) = rest else {
                return Ok(paid);
            };
            let later = self.spread_in(rest, state, budget)?;
            return Ok(self.spreads.sum(paid, later));
        }
        if let Some(&Some(known)) = layer.by_state.get(state) {
            return Ok(known);
        }

        if layer.by_state.is_empty() {
            self.spend(self.patterns.len())?;
        }
        match self.space.clone() {
            Space::Built(chain) => self.search_sccs(id, &chain, state as State, budget)?,
            Space::MatrixFree(_) => self.search_by_multiplying(id, budget)?,
        }
        Ok(self.layers[id.0].by_state[state].expect("a run stops almost surely"))
    }

    fn spend(&mut self, visits: usize) -> Result<(), Halt> {
        self.visits_left = self.visits_left.checked_sub(visits).ok_or(Halt::TooMuchWork)?;
        Ok(())
    }

    /// Goes through the strongly connected components that `root` reaches within a layer,
    /// successors first. The states of a component all reach the same exits.
    fn search_sccs(
        &mut self,
        id: LayerId,
        chain: &Chain,
        root: State,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let layer = &mut self.layers[id.0];
        layer.by_state.resize(chain.states(), None);
        let mut search = layer.search.take().unwrap_or_else(|| SccSearch::new(chain.states()));

        let inside = layer.is_inside.clone();
        let patterns = self.patterns.clone();
        let is_inside = |state: State| inside[patterns[state as usize] as usize];
        search.visit(chain, root, is_inside, budget, |component| {
            let mut spread = self.layers[id.0].at_deadline;
            for &successor in component.iter().flat_map(|&state| chain.successors(state)) {
                // Of the successors inside, only those in this very component have no spread yet.
                let reached = if is_inside(successor) {
                    self.layers[id.0].by_state[successor as usize]
                } else {
                    Some(self.spread_in(id, successor as usize, budget)?)
                };
                if let Some(reached) = reached {
                    spread = Some(self.spreads.hull(spread, reached));
                }
            }
            for &state in component {
                self.layers[id.0].by_state[state as usize] = spread;
            }
            Ok::<(), Halt>(())
        })?;
        self.layers[id.0].search = Some(search);
        Ok(())
    }

    /// Works out a whole layer, by one backward search from the exits of each distinct spread.
    fn search_by_multiplying(&mut self, id: LayerId, budget: &Budget) -> Result<(), Halt> {
        let at_exits = self.spreads_at_exits(id, budget)?;
        let (_, first_of_each) = number_by_first_appearance(at_exits.iter());
        let distinct: Vec<SpreadId> =
            first_of_each.into_iter().filter_map(|state| at_exits[state as usize]).collect();

        let at_deadline = self.layers[id.0].at_deadline;
        let mut by_state = vec![at_deadline; at_exits.len()];
        if let [only] = distinct[..] {
            // No search is needed to tell which of the exits a state reaches.
            by_state.fill(Some(self.spreads.hull(at_deadline, only)));
        } else {
            for exit in distinct {
                self.spend(self.patterns.len())?;
                let classes = self.reaching(exit, &at_exits, budget)?;
                for (spread, class) in by_state.iter_mut().zip(classes) {
                    if class == Class::Open {
                        *spread = Some(self.spreads.hull(*spread, exit));
                    }
                }
            }
        }
        self.layers[id.0].by_state = by_state;
        Ok(())
    }

    /// The spread of each state that is not inside a layer.
    fn spreads_at_exits(
        &mut self,
        id: LayerId,
        budget: &Budget,
    ) -> Result<Vec<Option<SpreadId>>, Halt> {
        let mut at_exits = vec![None; self.patterns.len()];
        for (state, spread) in at_exits.iter_mut().enumerate() {
            budget.tick(state)?;
            if !self.layers[id.0].is_inside[self.patterns[state] as usize] {
                *spread = Some(self.spread_in(id, state, budget)?);
            }
        }
        Ok(at_exits)
    }

    /// Classes in which just those states are open that are inside, and reach an exit with the
    /// spread `target`.
    fn reaching(
        &self,
        target: SpreadId,
        at_exits: &[Option<SpreadId>],
        budget: &Budget,
    ) -> Result<Vec<Class>, Limit> {
        let class = |spread: &Option<SpreadId>| match *spread {
            None => Class::Open,
            Some(spread) if spread == target => Class::One,
            Some(_) => Class::Zero,
        };
        let mut classes: Vec<Class> = at_exits.iter().map(class).collect();
        prob0(&self.space, &mut classes, budget)?;
        Ok(classes)
    }

    /// What happens to a run of a layer in a state of this `pattern`, which is not inside.
    fn exit(&mut self, id: LayerId, pattern: usize) -> Result<Exit, Halt> {
        let layer = &self.layers[id.0];
        if let Some(&known) = layer.exits.get(&pattern) {
            return Ok(known);
        }
        let going = &layer.going & &self.by_pattern[pattern].open;
        let paying = &layer.going & &self.by_pattern[pattern].paying;
        let set_visits = self.payers.len() / UNTILS_PER_VISIT;
        self.spend(set_visits + paying.count_ones(..) / ADDITIONS_PER_VISIT)?;

        let rest = match self.ids.get(&going) {
            _ if going.is_clear() => None,
            Some(&known) => Some(known),
            None => {
                self.spend(set_visits * self.by_pattern.len())?;
                Some(self.add_layer(going, Some(id)))
            }
        };
        let exit = Exit { paid: self.paid_by(paying.ones()), rest };
        self.layers[id.0].exits.insert(pattern, exit);
        Ok(exit)
    }

    /// The sum of the factors of some `untils`.
    fn paid_by(&mut self, untils: impl IntoIterator<Item = usize>) -> SpreadId {
        let factors = untils.into_iter().map(|index| &self.payers[index].factor);
        let paid = factors.fold(Rational::ZERO, |sum, factor| sum + factor);
        self.spreads.intern(Spread::point(paid))
    }

    /// Makes the layer in which these untils are `going`: a part of those of the `wider` layer.
    fn add_layer(&mut self, going: FixedBitSet, wider: Option<LayerId>) -> LayerId {
        let at_deadline = self.has_deadline().then(|| {
            let pays = |&index: &usize| {
                self.payers[index].until.deadline.is_some_and(|end| end.payoff == Class::One)
            };
            let paying: Vec<usize> = going.ones().filter(pays).collect();
            self.paid_by(paying)
        });
        // Where all untils of the wider layer are open, so are these, and no sets need comparing.
        let inside_wider = wider.map(|id| &self.layers[id.0].is_inside);
        let is_inside = self.by_pattern.iter().enumerate().map(|(index, pattern)| {
            inside_wider.is_some_and(|inside| inside[index]) || going.is_subset(&pattern.open)
        });
        let is_inside = Arc::new(is_inside.collect());
        self.layers.push(Layer {
            is_inside,
            going: going.clone(),
            exits: FxHashMap::default(),
            at_deadline,
            by_state: Vec::new(),
            search: None,
        });
        let id = LayerId(self.layers.len() - 1);
        self.ids.insert(going, id);
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::chain_of;

    /// The spread from state 0 of the sum of `P(F x >= v)` for v from 1 to `top`, where a run in x
    /// falls to a sink or moves to one of the states `above(x)`. `None` if the search gives up.
    fn thresholds(top: State, above: impl Fn(State) -> Vec<State>) -> Option<Spread> {
        let sink = top + 1;
        let row = |x| {
            let targets = if x < top { above(x) } else { Vec::new() };
            targets.into_iter().chain([sink]).map(|target| (target, Rational::ONE)).collect()
        };
        let space = Space::Built(Arc::new(chain_of((0..=sink).map(row))));
        let payer = |threshold: State| {
            let mut classes = vec![Class::Open; threshold as usize];
            classes.resize(sink as usize, Class::One);
            classes.push(Class::Zero);
            let until = Arc::new(Stopping { space: space.clone(), classes, deadline: None });
            Payer { until, factor: Rational::ONE }
        };
        let budget = Budget::default();
        let mut layers = Layers::new((1..=top).map(payer).collect(), &budget).unwrap();
        layers.spread(0, &budget).ok()
    }

    /// Looking at each until in each state of each layer would take far more work than is allowed.
    #[test]
    fn a_layer_for_each_of_many_untils_takes_only_quadratic_work() {
        let spread = thresholds(640, |x| vec![x + 1]).unwrap();
        assert_eq!(spread, Spread { least: Rational::ZERO, greatest: 640.into() });
    }

    /// Each layer has an exit to each later one, at which most untils pay.
    #[test]
    fn the_search_gives_up_where_the_payments_alone_are_cubic() {
        let to_any_above = |top| thresholds(top, |x| (x + 1..=top).collect());
        assert_eq!(to_any_above(50), Some(Spread { least: Rational::ZERO, greatest: 50.into() }));
        assert_eq!(to_any_above(450), None);
    }
}
