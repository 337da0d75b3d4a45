//! The settings under which quantities are computed, and the statistics of each term.

use hyperpctl_limits::Budget;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::{Space, Work};
use hyperpctl_settings::{Reduction, Settings, Stats, TermStats};

/// A term, as the statistics list it. Its work may be spread over several quantities.
#[derive(Clone, Copy)]
pub(crate) struct TermId(usize);

/// How quantities are computed, and what they report.
pub(crate) struct WorkLog {
    pub(crate) settings: Settings,
    /// The statistics that concern no single term.
    pub(crate) totals: Stats,
    /// The text of each term.
    texts: Vec<String>,
    pub(crate) terms: Vec<TermStats>,
    /// Whether any value has had to be computed.
    has_computed: bool,
}

impl WorkLog {
    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            settings,
            totals: Stats::default(),
            texts: Vec::new(),
            terms: Vec::new(),
            has_computed: false,
        }
    }

    /// Adds a term over `arity` runs of a model with so many states.
    pub(crate) fn add_term(&mut self, text: &str, arity: usize, model_states: usize) -> TermId {
        let mut stats = TermStats::default();
        stats.term = text.to_owned();
        stats.arity = arity;
        stats.full_states = (model_states as f64).powi(arity as i32);
        stats.reached_states = stats.full_states;
        self.terms.push(stats);
        self.texts.push(text.to_owned());
        TermId(self.terms.len() - 1)
    }

    /// Records a space of a term, made from so many tuples. The statistics show the largest.
    pub(crate) fn add_space(&mut self, term: TermId, space: &Space, reached_states: f64) {
        if let Space::MatrixFree(_) = space {
            self.totals.fire(Reduction::MatrixFree);
        }
        let stats = &mut self.terms[term.0];
        if space.states() > stats.states {
            stats.states = space.states();
            stats.matrix_free = matches!(space, Space::MatrixFree(_));
            stats.reached_states = reached_states;
        }
    }

    /// Records that a term is computed run by run, in place of a product of so many tuples.
    pub(crate) fn add_split(&mut self, term: TermId, reached_states: f64) {
        let stats = &mut self.terms[term.0];
        stats.is_split = true;
        stats.reached_states = reached_states;
    }

    /// What a quantity is handed for one call on behalf of a `term`.
    #[inline]
    pub(crate) fn work<'a>(&'a mut self, term: TermId, budget: &'a Budget) -> Work<'a> {
        Work {
            settings: &self.settings,
            budget,
            term: &self.texts[term.0],
            stats: &mut self.terms[term.0],
            totals: &mut self.totals,
        }
    }

    /// Shows the meter the first value that had to be computed.
    #[inline]
    pub(crate) fn note_value(&mut self, enclosure: Enclosure) {
        if !self.has_computed && !enclosure.is_point() {
            self.has_computed = true;
            self.settings.meter.record(|readings| readings.first_value = Some(enclosure));
        }
    }
}
