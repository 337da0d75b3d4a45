//! Where the value of a measure comes from: one entry of a quantity, a sum of such entries or of their
//! products, or the series of a race. The first of these that applies is set up when it is first needed.

use hyperpctl_limits::Focus;
use hyperpctl_number::Enclosure;
use hyperpctl_quantity::Position;
use hyperpctl_text::Error;

use super::families::{Conditional, MemberAt};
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
    Member(MemberAt),
    Conditional(Conditional),
    Split(Split),
}

impl Measures<'_> {
    #[inline]
    pub(crate) fn enclose_measure(&mut self, asked: MeasureAt) -> Result<Enclosure, Error> {
        let entry = match self.source(asked)? {
            Source::Entry(entry) => entry,
            Source::Member(member) => return self.enclose_member(member),
            Source::Conditional(conditional) => {
                return self.enclose_conditional(conditional, asked);
            }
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
            Source::Member(member) => return self.ground_member(member),
            Source::Conditional(conditional) => return self.ground_conditional(conditional, asked),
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
            Source::Member(member) => return Ok(Ok(self.position_of_member(member)?)),
            Source::Conditional(conditional) => {
                match self.enclose_conditional(conditional, asked)? {
                    Enclosure::ZERO => return Ok(Ok(Position::Least)),
                    Enclosure::ONE => return Ok(Ok(Position::Greatest)),
                    bounds if bounds.lower > 0.0 && bounds.upper < 1.0 => {
                        return Ok(Ok(Position::Between));
                    }
                    _ => self.entry(asked)?,
                }
            }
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
        if let Some(entry) = self.instance(asked) {
            return Ok(Source::Entry(entry));
        }
        if !self.cache.families.are_bypassed {
            if let Some(member) = self.member(asked)? {
                return Ok(Source::Member(member));
            }
            if let Some(conditional) = self.conditional(asked)? {
                return Ok(Source::Conditional(conditional));
            }
        }
        self.new_source(asked)
    }

    #[inline]
    fn instance(&self, asked: MeasureAt) -> Option<Entry> {
        self.cache.instances.find(asked, self.plan, self.cache.families.are_bypassed)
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
        if let Some(entry) = self.instance(asked) {
            return Ok(entry);
        }

        let _focus = self.focus_on(asked.measure);
        if !self.join_deadlines(asked)? {
            // Only the measure itself is to be ordinary, and not those in its operands.
            let is_spare = self.cache.bypass_families(false);
            let labelled =
                self.layout(asked).and_then(|layout| Ok((self.labelling(asked, &layout)?, layout)));
            self.cache.bypass_families(is_spare);
            let (labelling, layout) = labelled?;
            self.cache.instances.add(
                (asked, is_spare),
                layout,
                labelling,
                self.plan,
                self.context,
            )?;
        }
        Ok(self.instance(asked).expect("an instance covers the states that it was made for"))
    }

    pub(super) fn layout(&mut self, asked: MeasureAt) -> Result<Layout, Error> {
        Ok(match self.plan.recipe(asked.measure).arity {
            0 => Layout::Unit,
            1 => Layout::Model,
            _ => Layout::Product(self.product(asked)?),
        })
    }

    pub(super) fn focus_on(&self, measure: MeasureId) -> Focus {
        self.context
            .budget
            .focus_on_term(self.plan.measure_text(measure), self.plan.recipe(measure).arity)
    }
}
