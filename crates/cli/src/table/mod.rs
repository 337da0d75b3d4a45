//! The output of `eval`. Rows are written as they come, so a table may be larger than memory.

mod csv;
mod json;
mod layout;
mod text;

use hyperpctl::{Budget, Limit, Model, Row};

use self::csv::CsvLayout;
use self::json::JsonLayout;
use self::layout::{Heading, Layout};
use self::text::TextLayout;
use crate::arguments::Eval;
use crate::bottleneck::Bottleneck;
use crate::output::Output;
use crate::stats::RunStats;
use crate::status::Status;
use crate::supervise::Report;

pub(crate) struct Table {
    output: Output,
    layout: Box<dyn Layout>,
    heading: Heading,
    /// The heading waits for the first row, so that an error before it leaves no output.
    is_begun: bool,
    stats: Option<RunStats>,
    /// It knows what a limit has stopped.
    budget: Budget,
}

impl Table {
    pub(crate) fn new(arguments: &Eval, budget: Budget) -> Self {
        let layout: Box<dyn Layout> = if arguments.work.json {
            Box::new(JsonLayout::new(arguments))
        } else if arguments.csv {
            Box::new(CsvLayout::new(arguments))
        } else {
            Box::new(TextLayout::new(arguments))
        };
        Self {
            output: Output::new(),
            layout,
            heading: Heading::default(),
            is_begun: false,
            stats: None,
            budget,
        }
    }

    pub(crate) fn set_heading(
        &mut self,
        free_variables: Vec<String>,
        over: Vec<String>,
        model: &Model,
    ) {
        let model_variables = model.variables().map(str::to_owned).collect();
        self.heading = Heading { free_variables, over, model_variables };
    }

    pub(crate) fn set_stats(&mut self, stats: RunStats) {
        self.stats = Some(stats);
    }

    pub(crate) fn add(&mut self, row: &Row, model: &Model) {
        self.begin();
        self.layout.row(row, model, &mut self.output);
    }

    /// The status to end with, if the output takes no more.
    pub(crate) fn status_if_closed(&mut self) -> Option<Status> {
        if self.output.has_failed() { Some(self.output.close(Status::Done)) } else { None }
    }

    fn begin(&mut self) {
        if !self.is_begun {
            self.layout.begin(&self.heading, &mut self.output);
            self.is_begun = true;
        }
    }
}

impl Report for Table {
    fn finish(&mut self, limit: Option<&Limit>) -> Status {
        self.begin();
        if let Some(limit) = limit {
            self.layout.stop(limit, Bottleneck::at(limit, &self.budget));
        }
        self.layout.end(self.stats.as_ref(), &mut self.output);

        match limit {
            Some(_) => self.output.close(Status::Undecided),
            None => self.output.close(Status::Done),
        }
    }

    fn abandon(&mut self) {
        if self.is_begun {
            self.finish(None);
        }
    }
}
