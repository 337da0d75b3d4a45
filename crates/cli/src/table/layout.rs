//! What the three forms of a table have in common.

use hyperpctl::{Limit, Model, Row};

use crate::bottleneck::Bottleneck;
use crate::output::Output;
use crate::stats::RunStats;

/// The names of a table's columns. There are none if a limit struck before the model was read.
#[derive(Default)]
pub(super) struct Heading {
    /// The free variables of the query. A row has a state for each.
    pub(super) free_variables: Vec<String>,
    /// The variables of its ranges. A row has a value for each.
    pub(super) over: Vec<String>,
    /// The variables of the model. A state has a value for each.
    pub(super) model_variables: Vec<String>,
}

impl Heading {
    /// The names of the columns before the value.
    pub(super) fn keys(&self) -> impl Iterator<Item = &String> {
        self.free_variables.iter().chain(&self.over)
    }
}

/// A way to write a table. It is begun once, gets any number of rows, and is ended once.
pub(super) trait Layout: Send {
    fn begin(&mut self, heading: &Heading, output: &mut Output);

    fn row(&mut self, row: &Row, model: &Model, output: &mut Output);

    /// Takes note, before the end, of a `limit` that has cut the table short. Standard error tells of it too.
    fn stop(&mut self, _limit: &Limit, _bottleneck: Option<Bottleneck>) {}

    fn end(&mut self, stats: Option<&RunStats>, output: &mut Output);
}
