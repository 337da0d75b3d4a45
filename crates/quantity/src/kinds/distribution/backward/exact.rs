//! The exact values of a family of deadlines.
//!
//! A pass of k steps gives the values for all bounds up to k, and touches only the states within k
//! steps of its starts. A larger bound needs a new pass, so each goes on to the next power of two.
//! Then all passes together cost at most twice as much as the last.

use std::ops::Range;
use std::sync::Arc;

use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;
use hyperpctl_limits::Limit;
use hyperpctl_model::{Chain, State};
use hyperpctl_number::Rational;
use rustc_hash::FxHashMap;

use super::cell::Cell;
use super::rule::Rule;
use super::starts::first_in_block;
use super::trace::Layout;
use crate::lazy::Lazy;
use crate::space::{Roots, Space};
use crate::work::Work;

/// Up to this many steps, with numbers of up to [`SHORT_BITS`], cost no more than lumping the chain.
const SHORT_STEPS: u64 = 8;
const SHORT_BITS: u64 = 512;
/// One pass serves as many starts as have fractions of about so many bytes in all.
const PASS_BYTES: u64 = 1 << 28;

pub(super) struct ExactMembers {
    rule: Arc<Rule>,
    layout: Arc<Layout>,
    /// About how many bits one step adds to a fraction.
    step_bits: u64,
    /// That of the whole space, if it is built.
    quotient: Lazy<Quotient>,
    /// For each start, the values of the first members.
    values: Vec<Vec<Unreduced>>,
}

/// A rule on a lumped chain.
struct Quotient {
    rule: Rule,
    chain: Arc<Chain>,
    /// For each start, its block.
    blocks: Vec<State>,
    /// For each start, the first one in its block.
    first_starts: Vec<usize>,
}

/// Reducing a fraction costs more than a step, so it waits until the value is asked for.
#[derive(Clone)]
struct Unreduced {
    numerator: UBig,
    denominator: Arc<UBig>,
}

impl Quotient {
    /// `chain` is the space of the `rule`.
    fn new(
        rule: &Rule,
        chain: &Arc<Chain>,
        starts: &[usize],
        work: &mut Work,
    ) -> Result<Self, Limit> {
        let lumped = rule.lump(chain, work)?;
        Ok(Self {
            rule: rule.on_part(lumped.chain.clone(), &lumped.by_block(|state| state)),
            blocks: starts.iter().map(|&start| lumped.block(start) as State).collect(),
            first_starts: first_in_block(&lumped, starts.iter().copied()),
            chain: lumped.chain,
        })
    }
}

impl ExactMembers {
    pub(super) fn new(rule: &Arc<Rule>, layout: &Arc<Layout>) -> Self {
        Self {
            rule: rule.clone(),
            layout: layout.clone(),
            step_bits: rule.space.factors().into_iter().map(denominator_bits).sum(),
            quotient: Lazy::default(),
            values: vec![Vec::new(); layout.starts.len()],
        }
    }

    /// Whether the pass for a `member` costs less than lumping.
    pub(super) fn is_short(&self, member: usize) -> bool {
        let steps = self.steps_for(member);
        steps <= 1 || (steps <= SHORT_STEPS && steps * self.step_bits <= SHORT_BITS)
    }

    /// The steps of the pass that is made for a `member`: the last bound up to a power of two.
    fn steps_for(&self, member: usize) -> u64 {
        let bounds = &self.layout.bounds;
        let most = bounds[member].next_power_of_two();
        bounds[bounds.partition_point(|&bound| bound <= most) - 1]
    }

    /// The first start that is bisimilar to `start` in the `chain` that is the space.
    pub(super) fn bisimilar_start(
        &mut self,
        chain: &Arc<Chain>,
        start: usize,
        work: &mut Work,
    ) -> Result<usize, Limit> {
        let quotient = self.quotient.force(|| {
            work.timed(|work| Quotient::new(&self.rule, chain, &self.layout.starts, work))
        })?;
        Ok(quotient.first_starts[start])
    }

    pub(super) fn value(&mut self, cell: Cell, work: &mut Work) -> Result<Rational, Limit> {
        if self.values[cell.start].len() <= cell.member {
            work.timed(|work| self.solve(cell, work))?;
        }
        let Unreduced { numerator, denominator } = &self.values[cell.start][cell.member];
        Ok(Rational::from_parts(numerator.clone().into(), UBig::clone(denominator)))
    }

    /// Makes the pass that has the value of a `cell`.
    fn solve(&mut self, cell: Cell, work: &mut Work) -> Result<(), Limit> {
        let steps = self.steps_for(cell.member);
        let bounds = &self.layout.bounds;
        let bounds = &bounds[..bounds.partition_point(|&bound| bound <= steps)];
        let group = self.group(cell.start, bounds);
        let starts = &self.layout.starts[group.clone()];

        let found = match &self.rule.space {
            Space::Built(chain) if self.is_short(cell.member) => {
                let roots: Vec<State> = starts.iter().map(|&start| start as State).collect();
                pass(&self.rule, chain, &roots, bounds, work)?
            }
            Space::Built(chain) => {
                let all_starts = &self.layout.starts;
                let quotient =
                    self.quotient.force(|| Quotient::new(&self.rule, chain, all_starts, work))?;
                let roots = &quotient.blocks[group.clone()];
                pass(&quotient.rule, &quotient.chain, roots, bounds, work)?
            }
            Space::MatrixFree(_) => {
                let quotient = self.built_part(starts, steps, work)?;
                pass(&quotient.rule, &quotient.chain, &quotient.blocks, bounds, work)?
            }
        };

        for (kept, found) in self.values[group].iter_mut().zip(found) {
            if found.len() > kept.len() {
                *kept = found;
            }
        }
        Ok(())
    }

    /// The starts that share a pass for these `bounds` with `start`. As a rule, that is all of them.
    fn group(&self, start: usize, bounds: &[u64]) -> Range<usize> {
        let bytes = |bound: &u64| size_of::<Unreduced>() as u64 + bound * self.step_bits / 8;
        let size = (PASS_BYTES / bounds.iter().map(bytes).sum::<u64>()).max(1) as usize;
        let first = start - start % size;
        first..self.layout.starts.len().min(first + size)
    }

    /// What these `starts` of a matrix-free space reach within so many `steps`, lumped.
    fn built_part(&self, starts: &[usize], steps: u64, work: &mut Work) -> Result<Quotient, Limit> {
        let build = || self.rule.space.part(Roots::Several(starts), Some(steps), work.budget);
        let part = work.settings.meter.building(build)?;
        let numbers: FxHashMap<usize, usize> =
            part.origins[..part.complete].iter().copied().zip(0..).collect();
        let starts: Vec<usize> = starts.iter().map(|start| numbers[start]).collect();
        let rule = self.rule.on_part(part.chain.clone(), &part.origins);
        Quotient::new(&rule, &part.chain, &starts, work)
    }
}

/// For each of the `roots` in the `chain` that is the space of the `rule`, the value for each bound.
fn pass(
    rule: &Rule,
    chain: &Chain,
    roots: &[State],
    bounds: &[u64],
    work: &Work,
) -> Result<Vec<Vec<Unreduced>>, Limit> {
    let mut values = vec![Vec::new(); roots.len()];
    let schedule = rule.schedule(bounds[bounds.len() - 1]);
    schedule.values_on_the_way(chain, roots, bounds, work, |numerators, denominator| {
        let denominator = Arc::new(denominator.clone());
        for (values, numerator) in values.iter_mut().zip(numerators) {
            values.push(Unreduced { numerator, denominator: denominator.clone() });
        }
    })?;
    Ok(values)
}

/// The length of the common denominator of the probabilities, or some length past [`SHORT_BITS`].
fn denominator_bits(chain: &Chain) -> u64 {
    let mut common = UBig::ONE;
    for probability in chain.probabilities() {
        let own = probability.denominator();
        common *= own / (&common).gcd(own);
        if common.bit_len() as u64 > SHORT_BITS {
            break;
        }
    }
    common.bit_len() as u64
}
