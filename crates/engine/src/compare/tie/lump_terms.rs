//! The reduction `lump-terms`: different terms cancel in states that mirror each other.
//!
//! `P(F a(s)) - P(F b(t))` is 0 if the chain looks from `s`, with `a` as the goal, as it does from `t`
//! with `b`. [`hyperpctl_quantity::LumpedUnion`] says why.

use hyperpctl_number::Rational;
use hyperpctl_quantity::{Equal, Member, Space};
use hyperpctl_settings::Reduction;
use hyperpctl_text::Error;

use super::cache::UnionKey;
use super::multiples::Multiples;
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::store::{Entry, QuantityId, Store};

/// The `term` with fewer entries, if some of different quantities are equal or add up to 1.
pub(crate) fn lump_across_terms(
    term: &Ground,
    context: &mut Context,
) -> Result<Option<Ground>, Error> {
    if !context.uses(Reduction::LumpTerms) {
        return Ok(None);
    }
    let Context { ties, store, budget, .. } = context;
    let entries = term.entries();
    let Some(key) = union_key(term, &entries, store) else {
        return Ok(None);
    };
    let Some(union) = ties.union(&key, store, budget)? else {
        return Ok(None);
    };

    let entry_of =
        |Member { until, state }| Ground::Entry(Entry { quantity: key.quantities[until], state });
    let lumped = term.clone().substitute(&mut |entry| {
        let Ok(until) = key.quantities.binary_search(&entry.quantity) else {
            return Ok(Ground::Entry(entry));
        };
        Ok(match union.canonical(Member { until, state: entry.state }) {
            Equal::To(member) => entry_of(member),
            Equal::ToComplementOf(member) => {
                Ground::Sum(Rational::ONE.into(), vec![(entry_of(member), Rational::NEG_ONE)])
            }
            Equal::ToOneHalf => (Rational::ONE / Rational::from(2)).into(),
        })
    })?;

    // The complements are sums within a sum, and cancel only once that is flat.
    let lumped = match lumped {
        Ground::Sum(..) if key.with_complements => Multiples::of(&lumped).into_ground(),
        _ => lumped,
    };
    if lumped.entries().len() == entries.len() {
        return Ok(None);
    }
    context.stats().lumped_ties += 1;
    Ok(Some(lumped))
}

/// What to lump for a `term` with these `entries`, if that can do more than lumping each quantity alone.
fn union_key(term: &Ground, entries: &[Entry], store: &Store) -> Option<UnionKey> {
    // An until can be bisimilar only to one with the same window.
    let window = |id: QuantityId| {
        let definition = store.definition(id)?;
        definition
            .problem
            .form
            .window_from_start()
            .filter(|_| matches!(definition.space, Space::Built(_)))
    };
    let mut windows: Vec<_> = entries.iter().filter_map(|entry| window(entry.quantity)).collect();
    windows.sort_unstable();
    let has_partner = |id: &QuantityId| {
        window(*id).is_some_and(|own| {
            windows.get(windows.partition_point(|&other| other < own) + 1) == Some(&own)
        })
    };

    let mut quantities: Vec<QuantityId> =
        entries.iter().map(|entry| entry.quantity).filter(has_partner).collect();
    quantities.sort_unstable();
    quantities.dedup();
    let with_complements = has_entries_of_one_sign(term);
    let is_of_use = quantities.len() >= if with_complements { 1 } else { 2 };
    is_of_use.then_some(UnionKey { quantities, with_complements })
}

/// Whether two entries are added, so that they would cancel if one were 1 minus the other.
fn has_entries_of_one_sign(term: &Ground) -> bool {
    let entries = Multiples::of(term).entries;
    let positive = entries.iter().filter(|(_, factor)| *factor > Rational::ZERO).count();
    positive >= 2 || entries.len() - positive >= 2
}
