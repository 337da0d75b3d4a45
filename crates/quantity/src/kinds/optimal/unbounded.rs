//! A best or worst case without a step bound. Each stage is reached only when a question needs it.

use hyperpctl_number::{Enclosure, Rational};
use hyperpctl_text::Error;

use super::enclose::Enclosures;
use super::exact::Fractions;
use super::mdp::Mdp;
use super::process::{Loops, Node};
use super::reduce::{Analysis, Reduced, Role, Task};
use crate::form::Extreme;
use crate::lazy::Lazy;
use crate::numerics::Effort;
use crate::quantity::{NonFinite, Position, Quantity};
use crate::work::Work;

pub(super) struct Unbounded {
    mdp: Mdp,
    extreme: Extreme,
    task: Task,
    analysis: Lazy<Analysis>,
    open: Lazy<OpenValues>,
    /// How far the current question has gone.
    effort: Effort,
}

/// The values that the graph does not tell. Those of the process are over the scale.
struct OpenValues {
    reduced: Reduced,
    extreme: Extreme,
    scale: Rational,
    scale_bounds: Enclosure,
    quick: Enclosures,
    thorough: Option<Enclosures>,
    fractions: Lazy<Fractions>,
}

impl Unbounded {
    pub(super) fn new(mdp: Mdp, extreme: Extreme, task: Task) -> Self {
        Self {
            mdp,
            extreme,
            task,
            analysis: Lazy::default(),
            open: Lazy::default(),
            effort: Effort::Quick,
        }
    }

    fn analysis(&mut self, work: &mut Work) -> Result<&Analysis, Error> {
        let analyse =
            |work: &mut Work| Analysis::new(&self.mdp, self.extreme, &self.task, work.budget);
        Ok(self.analysis.force(|| work.timed(analyse))?)
    }

    fn role(&mut self, state: usize, work: &mut Work) -> Result<Role, Error> {
        Ok(self.analysis(work)?.roles[state])
    }

    /// It is asked only once the role of some state is known.
    fn open_values(&mut self, work: &mut Work) -> Result<&mut OpenValues, Error> {
        let range = self.range();
        let analysis = self.analysis.get().expect("the graph has been searched");
        self.open.force(|| work.timed(|work| OpenValues::new(analysis, self.extreme, range, work)))
    }
}

impl OpenValues {
    fn new(
        analysis: &Analysis,
        extreme: Extreme,
        range: Enclosure,
        work: &Work,
    ) -> Result<Self, Error> {
        // A solver that the user has named gets every cyclic system, even a single self-loop.
        let loops =
            if work.settings.wants_every_system() { Loops::DropEndless } else { Loops::Resolve };
        let reduced = analysis.reduced(loops, work.budget)?;
        Ok(Self {
            extreme,
            scale: analysis.scale.clone(),
            scale_bounds: Enclosure::of(&analysis.scale),
            quick: Enclosures::new(&reduced.process, extreme, range, Effort::Quick),
            thorough: None,
            fractions: Lazy::default(),
            reduced,
        })
    }

    fn node(&self, state: usize) -> Node {
        self.reduced.nodes[state]
    }

    fn fractions(&mut self, work: &mut Work) -> Result<&mut Fractions, Error> {
        self.fractions.force(|| {
            let process = &self.reduced.process;
            let bounds = self.quick.all(process, work)?;
            Ok(work.timed(|work| Fractions::new(process, self.extreme, bounds, work))?)
        })
    }
}

impl Quantity for Unbounded {
    fn range(&self) -> Enclosure {
        match self.task {
            Task::Until(_) => Enclosure::UNIT,
            Task::Reward { .. } => Enclosure::NON_NEGATIVE,
        }
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok((self.role(state, work)? == Role::Infinite).then_some(NonFinite::Infinity))
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(match self.role(state, work)? {
            Role::Zero => Position::Least,
            Role::Open => Position::Between,
            Role::One | Role::Infinite => Position::Greatest,
        })
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        match self.role(state, work)? {
            Role::Zero | Role::Infinite => return Ok(Some(Rational::ZERO)),
            Role::One => return Ok(Some(Rational::ONE)),
            Role::Open => {}
        }
        let Some(open) = self.open.get() else {
            return Ok(None);
        };
        let node = open.node(state);
        let value = open.fractions.get().and_then(|fractions| fractions.known(node));
        Ok(value.map(|value| value * &open.scale))
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        match self.role(state, work)? {
            Role::Zero | Role::Infinite => return Ok(Enclosure::ZERO),
            Role::One => return Ok(Enclosure::ONE),
            Role::Open => {}
        }
        let range = self.range();
        let effort = self.effort;
        let open = self.open_values(work)?;
        let node = open.node(state);
        let process = &open.reduced.process;
        let mut bounds = open.quick.of(node, process, work)?;
        if effort == Effort::Thorough {
            let new = || Enclosures::new(process, open.extreme, range, effort);
            bounds =
                bounds.intersect(open.thorough.get_or_insert_with(new).of(node, process, work)?);
        }
        Ok((open.scale_bounds * bounds).intersect(range))
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        if self.role(state, work)? != Role::Open {
            return Ok(state);
        }
        let open = self.open_values(work)?;
        let node = open.node(state);
        let representative = open.fractions(work)?.representative(node);
        Ok(open.reduced.state(representative).map_or(state, |first| first as usize))
    }

    /// The thorough bounds, like the quick ones, are computed for a state when it is asked about.
    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        Ok(std::mem::replace(&mut self.effort, Effort::Thorough) == Effort::Quick)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let open = self.open_values(work)?;
        let node = open.node(state);
        let fractions = open.fractions(work)?;
        Ok(work.timed(|work| fractions.solve(node, work))? * &open.scale)
    }

    fn rewind(&mut self) {
        self.effort = Effort::Quick;
        if let Some(fractions) = self.open.get().and_then(|open| open.fractions.get()) {
            fractions.rewind();
        }
    }
}
