//! What the formats share.

pub(crate) mod annotations;
pub(crate) mod choice_lines;
pub(crate) mod choice_matrix;
pub(crate) mod file_name;
pub(crate) mod interner;
pub(crate) mod limited;
pub(crate) mod lines;
pub(crate) mod listed_rewards;
pub(crate) mod listing;
pub(crate) mod model_type;
pub(crate) mod named_choices;
pub(crate) mod structures;
pub(crate) mod words;
