//! Discrete-time Markov chains with exact probabilities.
//!
//! A [`Chain`] is the bare transition matrix. A [`MarkovModel`] adds names, labels, variables and
//! rewards, and is made only by the validating [`Builder`]. An MDP is one that also has [`Choices`].

mod builder;
mod chain;
mod choice_list;
mod choices;
mod copies;
mod cycle_detection;
mod description;
mod lump;
mod markov_model;
mod notice;
mod partition;
mod printed;
pub mod residue;
mod reward_table;
mod rewards;
mod row_sums;
mod rules;
mod scc;
mod search;
mod spellings;
mod state;
mod value;
mod weights;

pub use builder::{Builder, MAX_STATES, TOO_MANY_STATES};
pub use chain::{Chain, Rows};
pub use choice_list::Origin;
pub use choices::{Action, Choice, Choices};
pub use copies::Copies;
pub use cycle_detection::CycleDetector;
pub use description::{Description, Label, Valuation};
pub use lump::{Quotient, lump, number_by_first_appearance};
pub use markov_model::MarkovModel;
pub use notice::Notice;
pub use printed::{is_long_decimal, printed_by_storm};
pub use reward_table::{Reward, RewardTable};
pub use rewards::{RewardCodes, RewardColumn, RewardPart, RewardSource, RewardStructure};
pub use rules::{Rules, nearly_one};
pub use scc::{Edge, SccSearch};
pub use search::Search;
pub use state::State;
pub use value::{Constant, Type, Value, Variable};
pub use weights::{Weight, WeightTable};
