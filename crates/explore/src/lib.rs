//! Programs of guarded commands, and the model that the reachable states of one make. A language's
//! reader lowers its text to a [`Program`], and [`explore`] does the rest.
//!
//! | Module | Job |
//! | --- | --- |
//! | `program` | commands, and which of them synchronise |
//! | `term` | typed expressions: their exact meaning, and closures that are faster |
//! | `layout` | states, packed into words |
//! | `step` | the successors of one state |
//! | `search` | the initial states, and the breadth-first search that numbers all others |
//! | `valuation`, `rewards` | on demand, the values of formulas and of rewards |

mod explore;
mod fault;
mod layout;
mod program;
mod rewards;
mod search;
mod step;
mod term;
mod valuation;

pub use explore::explore;
pub use fault::{Fault, warning};
pub use layout::Layout;
pub use program::{
    Assignment, Branch, Command, GroupId, ModelType, Named, Program, RewardItem, RewardItems,
    Rewards, Start, Synchronisation,
};
pub use term::arithmetic::Literal;
pub use term::operator::{Binary, Unary};
pub use term::typing::{expect_type, make_term};
pub use term::{Constant, Node, Shape, Term, VariableId};
