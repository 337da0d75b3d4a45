//! How the bounds of any kind get narrower: first a quick solve, and a thorough one on demand.

use hyperpctl_number::Enclosure;
use hyperpctl_text::Error;

use super::kind::Kind;
use crate::lazy::Lazy;
use crate::numerics::{Effort, Solved};
use crate::work::Work;

/// The approximations of one kind.
#[derive(Default)]
pub(super) struct Refinement {
    /// How far the current question has gone.
    effort: Effort,
    quick: Lazy<Solved>,
    thorough: Lazy<Solved>,
}

impl Refinement {
    /// The narrowest bounds that have been asked for. `None` if none are to be had on this form of space.
    #[inline]
    pub(super) fn enclosure(
        &mut self,
        kind: &mut impl Kind,
        state: usize,
        work: &mut Work,
    ) -> Result<Option<Enclosure>, Error> {
        if let Some(known) = kind.known_enclosure(state, work)? {
            return Ok(Some(known));
        }
        let quick = self.quick.force(|| solve(kind, Effort::Quick, work))?;
        let Some(approximation) = &quick.approximation else {
            return Ok(None);
        };
        let mut enclosure = approximation.enclosure(state).intersect(kind.range());
        if self.effort == Effort::Thorough
            && let Some(Solved { approximation: Some(thorough), .. }) = self.thorough.get()
        {
            enclosure = enclosure.intersect(thorough.enclosure(state));
        }
        Ok(Some(enclosure))
    }

    /// Narrows the bounds, first by the graph and then by the thorough approximation, if that can
    /// help. Tells whether it did.
    pub(super) fn refine(&mut self, kind: &mut impl Kind, work: &mut Work) -> Result<bool, Error> {
        if kind.search_graph(work)? {
            return Ok(true);
        }
        let quick = self.quick.force(|| solve(kind, Effort::Quick, work))?;
        if self.effort == Effort::Thorough || !quick.is_improvable {
            return Ok(false);
        }
        self.thorough.force(|| solve(kind, Effort::Thorough, work))?;
        self.effort = Effort::Thorough;
        Ok(true)
    }

    pub(super) fn rewind(&mut self, kind: &mut impl Kind) {
        self.effort = Effort::Quick;
        kind.rewind();
    }
}

/// Solves, and writes the time and the error into the statistics.
#[cold]
fn solve(kind: &mut impl Kind, effort: Effort, work: &mut Work) -> Result<Solved, Error> {
    let solved = work.timed(|work| kind.solve(effort, work))?;
    if let Some(approximation) = &solved.approximation {
        work.stats.error_bound = approximation.error_bound();
    }
    Ok(solved)
}
