//! The explicit files of PRISM and Storm: a `.tra` with those beside it, or all in one `.pexp`.
//!
//! `reader` and `writer` handle the whole set, and `transitions`, `lab`, `sta` and `rew` one kind of
//! list each. Reward structures come from `reward_files`, which `reward_paths` finds, or from the
//! `reward_sections` among the `sections` of one file. Rewards alone tell `parallel` transitions apart.

mod lab;
mod parallel;
mod reader;
mod rew;
mod reward_files;
mod reward_paths;
mod reward_sections;
mod sections;
mod sta;
mod transitions;
mod writer;

pub(crate) use reader::{Companions, read};
pub(crate) use writer::write;
