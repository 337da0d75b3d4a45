//! What an algorithm is handed for each call: the model and all that has been computed on it.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use hyperpctl_limits::{Budget, Limit};
use hyperpctl_model::MarkovModel;
use hyperpctl_quantity::{Observed, Work};
use hyperpctl_settings::{Meter, Reduction, Settings, Stats, Thresholds};
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;

use crate::compare::tie::TieCache;
use crate::formula::atoms::{Atoms, Column};
use crate::formula::reason::{Fault, Reason, Unfit};
use crate::formula::typed::{Atom, Observer};
use crate::store::{Store, TermId};

pub(crate) struct Context {
    pub(crate) model: Arc<MarkovModel>,
    pub(crate) budget: Budget,
    pub(crate) atoms: Atoms,
    pub(crate) store: Store,
    pub(crate) ties: TieCache,
    /// The model as each observer of the current question sees it.
    pub(crate) observed: FxHashMap<Arc<Observer>, (Observed, TermId)>,
}

impl Context {
    pub(crate) fn new(model: Arc<MarkovModel>, settings: Settings) -> Self {
        Self {
            budget: Budget::default(),
            atoms: Atoms::new(model.clone()),
            store: Store::new(settings, model.choices().cloned()),
            ties: TieCache::default(),
            observed: FxHashMap::default(),
            model,
        }
    }

    #[inline]
    pub(crate) fn settings(&self) -> &Settings {
        &self.store.log.settings
    }

    #[inline]
    pub(crate) fn uses(&self, reduction: Reduction) -> bool {
        self.settings().uses(reduction)
    }

    #[inline]
    pub(crate) fn thresholds(&self) -> &Thresholds {
        &self.settings().thresholds
    }

    pub(crate) fn meter(&self) -> &Meter {
        &self.settings().meter
    }

    #[inline]
    pub(crate) fn stats(&mut self) -> &mut Stats {
        &mut self.store.log.totals
    }

    /// Records that a `reduction` has changed how some work was done.
    #[inline]
    pub(crate) fn fire(&mut self, reduction: Reduction) {
        self.stats().fire(reduction);
    }

    /// The number of the model's states.
    pub(crate) fn states(&self) -> usize {
        self.model.chain().states()
    }

    #[inline]
    pub(crate) fn column(&mut self, atom: Atom) -> Result<&Column, Error> {
        self.atoms.column(atom, &self.budget)
    }

    /// The model as an `observer` sees it, with what a call to that is handed.
    pub(crate) fn observed(
        &mut self,
        observer: &Arc<Observer>,
    ) -> Result<(&mut Observed, Work<'_>), Limit> {
        let Self { model, budget, store, observed, .. } = self;
        let (observed, term) = match observed.entry(observer.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let Observer { letter_of, letters, has_clock, text, .. } = &**observer;
                let term = store.log.add_term(text, 1, model.chain().states());
                let own = Observed::new(
                    model.chain().clone(),
                    |state| letter_of[state % letter_of.len()],
                    letters.len() as u32,
                    *has_clock,
                    &mut store.log.work(term, budget),
                )?;
                new.insert((own, term))
            }
        };
        Ok((observed, store.log.work(*term, budget)))
    }

    /// Puts into words a `reason` that has left a whole question open.
    pub(crate) fn error(&self, mut reason: Reason) -> Error {
        loop {
            match reason {
                Reason::Atom(atom, state) => {
                    return self.atoms.fault(atom, state).into_missing_value();
                }
                Reason::Precision(cause) => return Limit::Precision(cause.to_string()).into(),
                Reason::Unfit(unfit) => return self.error_of_unfit(&unfit).into_missing_value(),
                Reason::Operand(id, state) => match self.store.cause(id, state, &self.budget) {
                    Ok(cause) => reason = cause,
                    Err(limit) => return limit.into(),
                },
            }
        }
    }

    fn error_of_unfit(&self, unfit: &Unfit) -> Error {
        let Some(origin) = &unfit.origin else {
            return Error::input("a term is `nan`, so its comparison has no value");
        };
        let mut places: Vec<String> = origin.cases.clone();
        places.extend(unfit.values.iter().map(|(counter, value)| format!("{counter} = {value}")));
        for (variable, state) in &unfit.states {
            places.push(format!("{variable} = {}", self.model.describe(*state)));
        }
        let place = if places.is_empty() {
            String::new()
        } else {
            format!(" where {}", places.join(" and "))
        };
        let term = origin.span.text();
        origin.span.error(match unfit.fault {
            Fault::NotANumber => format!(
                "`{term:.200}` is `nan`{place}, so its comparison has no value; that comes of 0/0, inf - inf, \
                 a logarithm below 0, a condition that cannot hold or an `R s (…)` whose goal may be missed, and a guard or `?:` can leave the case out"
            ),
            Fault::NotRational => format!("the reward `{term:.200}` is no rational number{place}"),
        })
    }
}
