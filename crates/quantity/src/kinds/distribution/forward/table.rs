//! A distribution as a [`Quantity`], whose "states" are its cells.

use dashu_ratio::Relaxed;
use hyperpctl_limits::{Limit, Phase};
use hyperpctl_model::{Search, State};
use hyperpctl_number::{Bounds, Enclosure, Rational};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::components::Component;
use super::distribution::{Cell, Distribution, Reading};
use super::exact::ExactSolver;
use super::flow::Halt;
use super::readings::Reader;
use super::rounded::{Rounded, RoundedSolver};
use super::row::Row;
use super::steps::Reach;
use crate::lazy::Lazy;
use crate::numerics::{Effort, Expansion};
use crate::quantity::{NonFinite, Position, Quantity};
use crate::space::{Lumped, Space};
use crate::work::Work;

/// While no denominator is longer than this, an exact pass costs no more than lumping its states.
const SHORT_BITS: usize = 512;
/// No exact pass goes on with a longer one.
const MAX_BITS: usize = 1 << 20;

const ENDLESS: Enclosure = Enclosure::point(f64::INFINITY);

pub(super) struct Table {
    distribution: Distribution,
    /// By the state of the chain that their passes start in.
    results: IndexMap<State, Results, FxBuildHasher>,
    effort: Effort,
    rounded: Option<Reader<Rounded>>,
    exact: Option<Reader<Rational>>,
    search: Search,
    bisimulation: Lazy<Lumped>,
    /// By start and time, the start that stands for it, if that has been asked.
    representatives: FxHashMap<(State, usize), State>,
    first_with: FxHashMap<Likeness, State>,
    /// By time and column, the ordinary quantities for what the passes cannot give.
    alone: FxHashMap<(usize, u32), Box<dyn Quantity>>,
}

/// What has been computed from one start.
#[derive(Default)]
struct Results {
    /// One for each step bound.
    bounds: Vec<Row<Enclosure>>,
    /// That with which they were made.
    effort: Effort,
    /// The bottom component in which all its runs end, if there is one.
    only_end: Option<Component>,
    /// Those of the first step bounds.
    fractions: Vec<Row<Relaxed>>,
    /// A time and a length of denominators at which a pass has halted.
    too_dear: Option<(usize, usize)>,
    /// Whether an exact value has been asked for.
    is_solved: bool,
}

/// Starts that agree on one of these have the same row.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    OnlyEnd(Component),
    /// The row for the step bound at this index.
    Fractions(usize, Row<Rational>),
    Block(usize),
}

impl Table {
    pub(super) fn new(distribution: Distribution) -> Self {
        Self {
            search: Search::new(distribution.chain.states(), []),
            distribution,
            results: IndexMap::default(),
            effort: Effort::Quick,
            rounded: None,
            exact: None,
            bisimulation: Lazy::default(),
            representatives: FxHashMap::default(),
            first_with: FxHashMap::default(),
            alone: FxHashMap::default(),
        }
    }

    /// The results from the start of a `cell`, which have bounds.
    #[inline]
    fn results(&mut self, cell: Cell, work: &mut Work) -> Result<&mut Results, Limit> {
        let root = self.distribution.root(cell.start);
        let index = match self.results.get_full(&root) {
            Some((index, _, results)) if results.effort == self.effort => index,
            _ => {
                work.timed(|work| self.enclose(root, work))?;
                self.results.get_index_of(&root).expect("a pass has been made")
            }
        };
        Ok(&mut self.results[index])
    }

    /// Makes the rounded pass from `root`.
    #[cold]
    fn enclose(&mut self, root: State, work: &mut Work) -> Result<(), Limit> {
        let distribution = &self.distribution;
        if let Some(bounds) = distribution.reading.bounds() {
            let reach =
                Reach::new(distribution, root, bounds.len(), &mut self.search, work.budget)?;
            self.results
                .insert(root, Results { bounds: reach.rounded(work)?, ..Results::default() });
            return Ok(());
        }

        work.budget.enter(Phase::Solving);
        let new_reader = || Reader::new(distribution, RoundedSolver::new(self.effort));
        let reader = self.rounded.get_or_insert_with(new_reader);
        reader.flow.solver.passes += 1;
        let read = match reader.read(root, work) {
            Ok(read) => read,
            Err(Halt::Limit(limit)) => return Err(limit),
            Err(Halt::TooDear) => unreachable!("only fractions grow"),
        };

        let results = self.results.entry(root).or_default();
        let mut parts: Vec<_> = read.endless.iter().map(|&key| (key, ENDLESS)).collect();
        for (column, mass) in read.row.entries() {
            work.stats.error_bound = work.stats.error_bound.max(mass.relative_error());
            let earlier = results.bounds.first().and_then(|row| row.get(column));
            parts.push((column, mass.enclosure().intersect(*earlier.unwrap_or(&Enclosure::ANY))));
        }
        results.bounds = vec![Row::collect(parts, |_, _| {})];
        results.effort = self.effort;
        results.only_end = read.only_end;
        Ok(())
    }

    /// The exact row of a `cell`, unless that takes denominators of more than `max_bits`.
    fn fractions(
        &mut self,
        cell: Cell,
        max_bits: usize,
        work: &mut Work,
    ) -> Result<Option<&Row<Relaxed>>, Limit> {
        let results = self.results(cell, work)?;
        let has_halted =
            results.too_dear.is_some_and(|(time, bits)| time <= cell.time && bits >= max_bits);
        if results.fractions.len() <= cell.time && !has_halted {
            match work.timed(|work| self.solve(cell, max_bits, work)) {
                Ok(rows) => self.results(cell, work)?.fractions = rows,
                Err(Halt::TooDear) => {
                    self.results(cell, work)?.too_dear = Some((cell.time, max_bits))
                }
                Err(Halt::Limit(limit)) => return Err(limit),
            }
        }
        Ok(self.results(cell, work)?.fractions.get(cell.time))
    }

    /// Makes the exact pass for a `cell`. With step bounds it goes on to the next power of two, so that
    /// all passes from one start cost at most twice as much as the last.
    fn solve(
        &mut self,
        cell: Cell,
        max_bits: usize,
        work: &mut Work,
    ) -> Result<Vec<Row<Relaxed>>, Halt> {
        let distribution = &self.distribution;
        let root = distribution.root(cell.start);
        match distribution.reading.bounds() {
            Some(_) if self.is_far(cell, work) => Err(Halt::TooDear),
            Some(bounds) => {
                let most = bounds[cell.time].next_power_of_two();
                let times = bounds.partition_point(|&bound| bound <= most);
                Reach::new(distribution, root, times, &mut self.search, work.budget)?
                    .exact(max_bits, work)
            }
            None => {
                work.budget.enter(Phase::SolvingExactly);
                let new_reader = || Reader::new(distribution, ExactSolver::default());
                let reader = self.exact.get_or_insert_with(new_reader);
                reader.flow.solver.max_bits = max_bits;
                Ok(vec![reader.read(root, work)?.row.map(Rational::relax)])
            }
        }
    }

    fn is_far(&self, cell: Cell, work: &Work) -> bool {
        let bounds = self.distribution.reading.bounds();
        bounds.is_some_and(|bounds| bounds[cell.time] > work.settings.thresholds.near_steps)
    }

    /// The ordinary quantity that has the value of a `cell`, and the state in which it does.
    fn alone(&mut self, cell: Cell, work: &mut Work) -> Result<(&mut dyn Quantity, usize), Error> {
        let key = (cell.time, cell.column);
        if !self.alone.contains_key(&key) {
            let space = Space::Built(self.distribution.chain.clone());
            self.alone
                .insert(key, self.distribution.alone(cell).instantiate(&space, work)?.quantity);
        }
        let quantity = self.alone.get_mut(&key).expect("it has been made");
        Ok((quantity.as_mut(), self.distribution.root(cell.start) as usize))
    }

    /// The cheapest sign that another start has the same row as that of a `cell`.
    fn likeness(&mut self, cell: Cell, work: &mut Work) -> Result<Likeness, Limit> {
        if self.distribution.reading == Reading::LongRun
            && let Some(end) = self.results(cell, work)?.only_end
        {
            return Ok(Likeness::OnlyEnd(end));
        }
        if let Some(row) = self.fractions(cell, SHORT_BITS, work)? {
            return Ok(Likeness::Fractions(cell.time, row.clone().map(Relaxed::canonicalize)));
        }
        let lumped = self.bisimulation.force(|| work.timed(|work| self.distribution.lump(work)))?;
        Ok(Likeness::Block(lumped.block(self.distribution.root(cell.start) as usize)))
    }

    #[inline]
    fn cell(&self, number: usize) -> Cell {
        self.distribution.cells.cell(number)
    }

    /// The position of a `cell`, and bounds on it.
    #[inline]
    fn look_up(&mut self, cell: Cell, work: &mut Work) -> Result<(Position, Enclosure), Error> {
        let row = &self.results(cell, work)?.bounds[cell.time];
        let Some(&bounds) = row.get(cell.column) else {
            return Ok((Position::Least, Enclosure::ZERO));
        };
        let is_single = row.is_single();
        let is_one = match self.distribution.reading {
            Reading::BeforeStep(_) | Reading::Visits => return Ok((Position::Between, bounds)),
            _ if bounds.upper < 1.0 => return Ok((Position::Between, bounds)),
            Reading::AtStep(_) | Reading::LongRun => is_single,
            Reading::FirstVisits | Reading::FirstEntries => self.is_sure(cell, work)?,
        };
        Ok(match is_one {
            true => (Position::Greatest, Enclosure::ONE),
            false => (Position::Between, bounds.intersect(Enclosure::UNIT)),
        })
    }

    /// Whether a first visit has the probability 1, which the other columns do not tell.
    fn is_sure(&mut self, cell: Cell, work: &mut Work) -> Result<bool, Error> {
        if let Some(row) = self.fractions(cell, SHORT_BITS, work)? {
            return Ok(row.get(cell.column) == Some(&Relaxed::ONE));
        }
        let (alone, state) = self.alone(cell, work)?;
        Ok(alone.position(state, work)? == Position::Greatest)
    }
}

impl Quantity for Table {
    fn range(&self) -> Enclosure {
        match self.distribution.reading {
            Reading::BeforeStep(_) | Reading::Visits => Enclosure::NON_NEGATIVE,
            _ => Enclosure::UNIT,
        }
    }

    fn non_finite(&mut self, state: usize, work: &mut Work) -> Result<Option<NonFinite>, Error> {
        Ok((self.enclosure(state, work)? == ENDLESS).then_some(NonFinite::Infinity))
    }

    fn position(&mut self, state: usize, work: &mut Work) -> Result<Position, Error> {
        Ok(self.look_up(self.cell(state), work)?.0)
    }

    fn known(&mut self, state: usize, work: &mut Work) -> Result<Option<Rational>, Error> {
        if let Some(value) = self.position(state, work)?.probability() {
            return Ok(Some(value));
        }
        let cell = self.cell(state);
        let results = self.results(cell, work)?;
        let row = results.fractions.get(cell.time).filter(|_| results.is_solved);
        Ok(row.and_then(|row| row.get(cell.column)).map(|value| value.clone().canonicalize()))
    }

    fn enclosure(&mut self, state: usize, work: &mut Work) -> Result<Enclosure, Error> {
        Ok(self.look_up(self.cell(state), work)?.1)
    }

    fn representative(&mut self, state: usize, work: &mut Work) -> Result<usize, Error> {
        // An exact row does not tell a value of 0 from an infinite one.
        if !work.settings.uses(Reduction::Lump) || self.position(state, work)? == Position::Least {
            return Ok(state);
        }
        let cell = self.cell(state);
        let start = match self.representatives.get(&(cell.start, cell.time)) {
            Some(&known) => known,
            None => {
                let likeness = self.likeness(cell, work)?;
                let first = *self.first_with.entry(likeness).or_insert(cell.start);
                self.representatives.insert((cell.start, cell.time), first);
                first
            }
        };
        Ok(self.distribution.cells.number(start, cell.time, cell.column))
    }

    fn refine(&mut self, _: &mut Work) -> Result<bool, Error> {
        let is_improvable =
            self.rounded.as_ref().is_some_and(|reader| reader.flow.solver.is_improvable);
        if self.effort == Effort::Thorough || !is_improvable {
            return Ok(false);
        }
        self.effort = Effort::Thorough;
        self.rounded = None;
        Ok(true)
    }

    fn expansion(&mut self, state: usize, work: &mut Work) -> Result<Option<Expansion>, Error> {
        let cell = self.cell(state);
        if !self.is_far(cell, work) || self.known(state, work)?.is_some() {
            return Ok(None);
        }
        let (alone, state) = self.alone(cell, work)?;
        alone.expansion(state, work)
    }

    fn digits(
        &mut self,
        state: usize,
        bits: usize,
        work: &mut Work,
    ) -> Result<Option<Bounds>, Error> {
        let cell = self.cell(state);
        if self.known(state, work)?.is_some() || self.fractions(cell, MAX_BITS, work)?.is_some() {
            return Ok(None);
        }
        let (alone, state) = self.alone(cell, work)?;
        alone.digits(state, bits, work)
    }

    fn exact(&mut self, state: usize, work: &mut Work) -> Result<Rational, Error> {
        if let Some(value) = self.known(state, work)? {
            return Ok(value);
        }
        let cell = self.cell(state);
        if let Some(row) = self.fractions(cell, MAX_BITS, work)? {
            let value = row.get(cell.column).expect("the value is not 0").clone().canonicalize();
            self.results(cell, work)?.is_solved = true;
            return Ok(value);
        }
        let (alone, state) = self.alone(cell, work)?;
        alone.exact(state, work)
    }

    fn rewind(&mut self) {
        *self = Self::new(self.distribution.clone());
    }
}
