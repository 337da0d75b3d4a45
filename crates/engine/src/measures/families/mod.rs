//! The families of the current question. A family is many measures that one quantity serves.
//!
//! | Module | Job |
//! | --- | --- |
//! | `subjects` | which classes of states a goal or a reward counts |
//! | `distributions` | the quantities that go forward from each start, and the starts for which that pays |
//! | `members` | a measure as a weighted sum of the cells of one of those |
//! | `conditionals` | `(F a) & (F b)` as first entries, times what follows from there |
//! | `deadlines` | the quantities that go backward, for one subject and many step bounds |

mod conditionals;
mod deadlines;
mod distributions;
mod members;
mod subjects;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::conditionals::Conditional;
use self::conditionals::Conditionals;
use self::deadlines::DeadlineFamilies;
pub(super) use self::deadlines::{DeadlineDemand, DeadlineFamily, DeadlineSubject, Lookup};
use self::distributions::Distributions;
pub(super) use self::distributions::{DistributionId, Question};
pub(super) use self::members::MemberAt;
use self::members::Members;
use self::subjects::Indices;
use crate::plan::{BoundsVersion, StepBounds};

#[derive(Default)]
pub(super) struct Families {
    pub(super) distributions: Distributions,
    pub(super) deadlines: DeadlineFamilies,
    members: Members,
    conditionals: Conditionals,
    indices: Indices,
    bounds: FxHashMap<BoundsVersion, Arc<[u64]>>,
    /// Whether each measure is to come from a quantity of its own, on which more ties show.
    pub(super) are_bypassed: bool,
}

impl Families {
    /// The step `bounds` of this `version` as a list, as far as they are at most `limit`.
    fn list(&mut self, version: BoundsVersion, bounds: &StepBounds, limit: u64) -> Arc<[u64]> {
        let list = || bounds.range(..=limit).map(|(&bound, _)| bound).collect();
        self.bounds.entry(version).or_insert_with(list).clone()
    }
}
