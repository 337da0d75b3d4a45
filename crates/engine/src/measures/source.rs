//! Where the value of a measure comes from: one entry of a quantity, a sum of products of such
//! entries, or the series of a race. The first of these that applies is set up when it is first needed.

use hyperpctl_limits::Focus;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Position;
use hyperpctl_text::Error;

use super::families::{DeadlineDemand, Lookup, Subject};
use super::ids::SumId;
use super::layout::Layout;
use super::request::MeasureAt;
use super::split::{Split, SumOfProducts, Supply};
use super::{MeasureCache, Measures};
use crate::compare::ground::Ground;
use crate::formula::reason::Reason;
use crate::plan::MeasureId;
use crate::store::Entry;

enum Source {
    Entry(Entry),
    Split(Split),
}

impl Measures<'_> {
    #[inline]
    pub(crate) fn enclose_measure(&mut self, asked: MeasureAt) -> Result<Enclosure, Error> {
        let entry = match self.source(asked)? {
            Source::Entry(entry) => entry,
            Source::Split(Split::Sum(sum)) => {
                let (sum, mut supply) = self.sum(sum);
                return sum.enclosure(&asked.states(), &mut supply);
            }
            Source::Split(Split::Race(race)) => match self.enclose_race(race, asked)? {
                Some(bounds) => return Ok(bounds),
                None => self.entry_of_race(race, asked)?,
            },
        };
        self.context.store.enclosure(entry, &self.context.budget)
    }

    pub(crate) fn ground_measure(&mut self, asked: MeasureAt) -> Result<Ground, Error> {
        let entry = match self.source(asked)? {
            Source::Entry(entry) => entry,
            Source::Split(Split::Sum(sum)) => {
                let (sum, mut supply) = self.sum(sum);
                return sum.ground(&asked.states(), &mut supply);
            }
            Source::Split(Split::Race(race)) => self.entry_of_race(race, asked)?,
        };
        Ground::of_entry(entry, &mut self.context.store, &self.context.budget)
    }

    /// Where a probability lies in its range. The inner error is why it has no value.
    pub(crate) fn position(&mut self, asked: MeasureAt) -> Result<Result<Position, Reason>, Error> {
        let entry = match self.source(asked)? {
            Source::Entry(entry) => entry,
            Source::Split(Split::Sum(sum)) => {
                let (sum, mut supply) = self.sum(sum);
                return Ok(Ok(sum.position(&asked.states(), &mut supply)?));
            }
            Source::Split(Split::Race(race)) => {
                match self.cache.splits.race(race).enclosure(&asked.states(), self.context)? {
                    Some(bounds) if bounds.lower > 0.0 && bounds.upper < 1.0 => {
                        return Ok(Ok(Position::Between));
                    }
                    _ => self.entry_of_race(race, asked)?,
                }
            }
        };
        Ok(match self.context.store.why_undefined(entry) {
            Some(reason) => Err(reason),
            None => Ok(self.context.store.position(entry, &self.context.budget)?),
        })
    }

    /// A sum of products, with what the quantities of its events are made with.
    #[inline]
    fn sum(&mut self, id: SumId) -> (&mut SumOfProducts, Supply<'_>) {
        let MeasureCache { splits, families, .. } = self.cache;
        (splits.sum(id), Supply { plan: self.plan, families, context: self.context })
    }

    #[inline]
    fn source(&mut self, asked: MeasureAt) -> Result<Source, Error> {
        if self.cache.splits.has(asked.measure)
            && let Some(split) = self.cache.splits.find(asked.measure, &asked.states())
        {
            return Ok(Source::Split(split));
        }
        match self.cache.instances.find(asked.measure, asked.starts, asked.bindings) {
            Some(entry) => Ok(Source::Entry(entry)),
            None => self.new_source(asked),
        }
    }

    #[cold]
    fn new_source(&mut self, asked: MeasureAt) -> Result<Source, Error> {
        Ok(match self.split(asked)? {
            Some(split) => Source::Split(split),
            None => Source::Entry(self.entry(asked)?),
        })
    }

    /// The entry of a quantity that is made for this very measure, or for its family of deadlines.
    pub(super) fn entry(&mut self, asked: MeasureAt) -> Result<Entry, Error> {
        let MeasureAt { measure, starts, bindings } = asked;
        if let Some(entry) = self.cache.instances.find(measure, starts, bindings) {
            return Ok(entry);
        }
        let _focus = self.focus_on(measure);
        if !self.join_deadlines(asked)? {
            let layout = self.layout(asked)?;
            let labelling = self.labelling(measure, &layout)?;
            self.cache.instances.add(self.plan, measure, layout, labelling, self.context)?;
        }
        let entry = self.cache.instances.find(measure, starts, bindings);
        Ok(entry.expect("an instance covers the states that it was made for"))
    }

    fn layout(&mut self, asked: MeasureAt) -> Result<Layout, Error> {
        Ok(match self.plan.recipe(asked.measure).arity {
            0 => Layout::Unit,
            1 => Layout::Model,
            _ => Layout::Product(self.product(asked)?),
        })
    }

    /// Makes the measure a member of its family of deadlines, and tells whether it has one.
    fn join_deadlines(&mut self, asked: MeasureAt) -> Result<bool, Error> {
        let Some(terms) = self.plan.deadlines(asked.measure, self.context.thresholds()) else {
            return Ok(false);
        };
        let layout = self.layout(MeasureAt { measure: terms.longest, ..asked })?;
        let Some(space_id) = layout.id() else {
            return Ok(false);
        };
        let start = layout.find(asked.starts, asked.bindings).expect("a layout covers its starts");

        let subject = Subject::Deadlines(terms.family, space_id);
        let family = match self.cache.families.look_up(&subject, start) {
            Lookup::Covers(family) => Some(family),
            Lookup::Refused => None,
            Lookup::Missing => {
                let starts = match &layout {
                    Layout::Product(product) => product.roots(),
                    _ => {
                        let domain = self.domains.of_variable(asked.starts[0], asked.bindings);
                        self.cache.families.starts_for(
                            &subject,
                            self.domains.states(domain),
                            self.context.states(),
                        )
                    }
                };
                let demand = DeadlineDemand {
                    space: layout.space(self.context),
                    starts,
                    labelling: self.labelling(terms.longest, &layout)?,
                    term: self.cache.instances.term(
                        self.plan,
                        terms.longest,
                        &layout,
                        self.context,
                    ),
                };
                self.cache.families.add_deadlines(subject, &terms, demand, self.context)?
            }
        };
        let Some(family) = family else {
            return Ok(false);
        };
        self.cache.instances.add_member(asked.measure, layout, family, terms.member);
        Ok(true)
    }

    pub(super) fn focus_on(&self, measure: MeasureId) -> Focus {
        self.context
            .budget
            .focus_on_term(self.plan.measure_text(measure), self.plan.recipe(measure).arity)
    }
}
