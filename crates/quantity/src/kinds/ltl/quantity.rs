//! The probability of a formula as a [`Quantity`], which has the product with its automaton only
//! while it needs it.

use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_product::Class;
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::automaton::Automaton;
use super::reachability::on_product;
use super::stages::Stages;
use crate::kinds::until::{class_at, known_enclosure, position};
use crate::lazy::Lazy;
use crate::numerics::{Effort, Expansion};
use crate::quantity::{Position, Quantity};
use crate::space::Space;
use crate::work::Work;

pub(crate) struct PathProbability {
    automaton: Automaton,
    space: Space,
    /// Absent if even the first bounds take the product.
    stages: Option<Stages>,
    product: Lazy<Box<dyn Quantity>>,
    /// What the stages gave, or what was read off a product before it was dropped.
    classes: Option<Vec<Class>>,
    quick: Option<Vec<Enclosure>>,
    thorough: Option<Vec<Enclosure>>,
    /// Whether a product is to be dropped as soon as it has been read.
    is_released: bool,
    /// Whether any bounds have been asked for.
    has_given_bounds: bool,
    question: Question,
}

/// How far the current question has gone.
#[derive(Default)]
struct Question {
    /// That of the stages.
    effort: Effort,
    /// Whether the product's bounds count too.
    has_refined_product: bool,
    /// Whether the product has been asked for more than its first bounds.
    needs_product: bool,
}

impl PathProbability {
    /// The probability that the `automaton` accepts. Its operands have a truth in every state.
    pub(crate) fn new(automaton: Automaton, space: Space, work: &mut Work) -> Result<Self, Error> {
        let mut stages = None;
        if work.settings.uses(Reduction::MarkovProperty) && !work.settings.wants_every_system() {
            stages = Stages::of(&automaton, work.budget)?;
        }
        if stages.is_some() {
            work.totals.fire(Reduction::MarkovProperty);
        }
        Ok(Self {
            automaton,
            space,
            stages,
            product: Lazy::default(),
            classes: None,
            quick: None,
            thorough: None,
            is_released: false,
            has_given_bounds: false,
            question: Question::default(),
        })
    }

    fn product(&mut self, work: &mut Work) -> Result<&mut Box<dyn Quantity>, Error> {
        self.product.force(|| work.timed(|work| on_product(&self.automaton, &self.space, work)))
    }

    /// The product, for work that it must remember for the rest of the question.
    fn lasting_product(&mut self, work: &mut Work) -> Result<&mut Box<dyn Quantity>, Error> {
        self.question.needs_product = true;
        self.product(work)
    }

    /// Goes through the stages. With an `effort` that gives bounds, unless some system has none.
    fn solve_stages(
        &mut self,
        effort: Option<Effort>,
        work: &mut Work,
    ) -> Result<Option<Vec<Enclosure>>, Error> {
        let Some(stages) = &self.stages else {
            return Ok(None);
        };
        let found = work.timed(|work| stages.solve(&self.automaton, &self.space, effort, work))?;
        let classes = self.classes.insert(found.classes);
        let Some(values) = found.values else {
            return Ok(None);
        };

        work.stats.error_bound = values.error_bound();
        let bounds = |(state, &class): (usize, &Class)| {
            known_enclosure(class).unwrap_or(values.enclosure(state).intersect(Enclosure::UNIT))
        };
        Ok(Some(classes.iter().enumerate().map(bounds).collect()))
    }

    /// Keeps what the product has been asked for, in all states of the space, and drops it.
    fn drop_product(&mut self, work: &mut Work) -> Result<(), Error> {
        if self.question.needs_product {
            return Ok(());
        }
        let Some(product) = self.product.get() else {
            return Ok(());
        };

        let states = 0..self.space.states();
        let classes = states.clone().map(|state| Ok(class_at(product.position(state, work)?)));
        self.classes = Some(classes.collect::<Result<_, Error>>()?);
        if self.has_given_bounds && self.quick.is_none() {
            let bounds = states.map(|state| product.enclosure(state, work));
            self.quick = Some(bounds.collect::<Result<_, _>>()?);
        }
        self.product = Lazy::default();
        Ok(())
    }

    /// What `ask` gets from a product that need not last.
    fn ask_product<T>(
        &mut self,
        work: &mut Work,
        ask: impl FnOnce(&mut dyn Quantity, &mut Work) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let answer = ask(self.product(work)?.as_mut(), work)?;
        if self.is_released {
            self.drop_product(work)?;
        }
        Ok(answer)
    }
}

impl Quantity for PathProbability {
    fn range(&self) -> Enclosure {
        Enclosure::UNIT
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        if self.classes.is_none() {
            self.solve_stages(None, work)?;
        }
        match &self.classes {
            Some(classes) => Ok(position(classes[state])),
            None => self.ask_product(work, |product, work| product.position(state, work)),
        }
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        if self.question.needs_product {
            return self.product(work)?.known(state, work);
        }
        Ok(self.position(state, work)?.probability())
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        if !self.has_given_bounds {
            self.quick = self.solve_stages(Some(Effort::Quick), work)?;
            self.has_given_bounds = true;
        }
        let Some(quick) = &self.quick else {
            return self.ask_product(work, |product, work| product.enclosure(state, work));
        };

        let mut bounds = quick[state];
        if let (Effort::Thorough, Some(thorough)) = (self.question.effort, &self.thorough) {
            bounds = bounds.intersect(thorough[state]);
        }
        if self.question.has_refined_product {
            bounds = bounds.intersect(self.product(work)?.enclosure(state, work)?);
        }
        Ok(bounds)
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        self.lasting_product(work)?.representative(state, work)
    }

    fn refine(&mut self, work: &mut Work) -> Result<bool, Error> {
        if self.stages.is_some() && self.question.effort == Effort::Quick {
            if self.thorough.is_none() {
                self.thorough = self.solve_stages(Some(Effort::Thorough), work)?;
            }
            self.question.effort = Effort::Thorough;
            return Ok(true);
        }
        let has_refined = self.lasting_product(work)?.refine(work)?;
        self.question.has_refined_product |= has_refined;
        Ok(has_refined)
    }

    fn expansion(&mut self, state: usize, work: &mut Work) -> Result<Option<Expansion>, Error> {
        self.lasting_product(work)?.expansion(state, work)
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        self.lasting_product(work)?.digits(state, bits, work)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        match self.known(state, work)? {
            Some(value) => Ok(value),
            None => self.lasting_product(work)?.exact(state, work),
        }
    }

    /// A matrix-free product has no transitions to free.
    fn release(&mut self, work: &mut Work) -> Result<(), Error> {
        if let Space::Built(_) = self.space {
            self.is_released = true;
            self.drop_product(work)?;
        }
        Ok(())
    }

    fn rewind(&mut self) {
        self.question = Question::default();
        if let Some(product) = self.product.get() {
            product.rewind();
        }
    }
}
