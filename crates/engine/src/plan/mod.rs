//! The plan of the tuned engine: a graph in which equal subformulas are one node.
//!
//! `translate` builds it from typed formulas, through the constructors in `logic` and `arithmetic`.
//! They keep it in a normal form: `!` stands only on atoms, parities and quantifiers, the only
//! quantifier is `exists`, and a comparison is that of one sum with 0
//! wherever its sides are real. A measure names its runs
//! by position, so that all its renamings share one [`Recipe`](node::Recipe).

mod align;
mod arithmetic;
mod captions;
mod dependencies;
mod equations;
mod families;
mod graph;
mod logic;
mod node;
mod ranges;
mod sequences;
mod translate;

pub(crate) use dependencies::{Direction, Feature};
pub(crate) use families::{Asked, BoundsVersion, Membership, StepBounds, SubjectId};
pub(crate) use graph::Plan;
pub(crate) use node::{
    ByPosition, CHOICE, Contest, Counter, Exists, MeasureId, Measured, Multiple, Node, NodeId,
    Observation, OverStates, OverValues, Probe, RUN,
};
pub(crate) use sequences::{Inequation, ObserverId, SequenceLoop, Shows, Start};
pub(crate) use translate::Scope;
