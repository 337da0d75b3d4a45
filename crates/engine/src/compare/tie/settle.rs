//! Comparisons that the first bounds leave open. No tolerance decides them.
//!
//! Take `P(F a(s)) - P(F a(t))`, compared with 0. Each step costs more than the one before.
//!
//! 1. If `s` and `t` are one state, the two entries have cancelled when the ground term was made.
//! 2. Before it comes here, the tuned engine tries what only its plan shows: races from bisimilar
//!    starts, windows within each other, and joint measures on one product. See
//!    `tuned/evaluate/comparisons.rs`.
//! 3. For that engine, [`by_structure`] multiplies out (`polynomial`), and asks the graph about
//!    sums (`linear`). In place of each entry it puts its value if that is known, and otherwise the
//!    entry of a bisimilar state, so that bisimilar `s` and `t` cancel. Then it lumps different terms
//!    together (`lump_terms`). Some of that shows only on ordinary quantities, so a tie between
//!    members of families goes through this step again with those.
//! 4. [`by_value`] narrows the bounds, which parts values that are close but not equal.
//! 5. If a step bound is too large to work off, it compares limits and the distances from them
//!    (`expansion`). Otherwise it asks for more [`digits`], where those are cheaper than fractions.
//! 6. [`Ground::solve`] computes the fractions, by [`hyperpctl_quantity::Quantity::exact`]. That
//!    decides whatever is left.

use hyperpctl_logic::Relation;
use hyperpctl_number::{Bounds, Rational};
use hyperpctl_text::Error;

use super::expansion::{any_expands, expand};
use super::{digits, lump_across_terms, multiplied_out, reduce_linear};
use crate::compare::ground::Ground;
use crate::context::Context;
use crate::formula::reason::Reason;
use crate::formula::truth::{Truth, TruthByBounds};

pub(crate) struct Settled {
    pub(crate) truth: Truth,
    /// Whether the bounds of some quantity got narrower on the way.
    pub(crate) has_refined: bool,
}

/// Whether `difference` stands in the `relation` to 0, if structure alone tells.
pub(crate) fn by_structure_alone(
    difference: Ground,
    relation: Relation,
    context: &mut Context,
) -> Result<Option<Truth>, Error> {
    Ok(match by_structure(difference, relation, context)? {
        Left::Truth(truth) => Some(truth.into()),
        Left::Term(rest) if rest.entries().is_empty() => {
            Some(by_value(rest, relation, context)?.truth)
        }
        Left::Term(_) => None,
    })
}

/// What is left of a comparison once all that is equal by structure has cancelled.
pub(crate) enum Left {
    Truth(bool),
    Term(Ground),
}

/// Cancels all that is equal by structure in a `difference`, whatever its value.
pub(crate) fn by_structure(
    difference: Ground,
    relation: Relation,
    context: &mut Context,
) -> Result<Left, Error> {
    if let Some(value) = multiplied_out(&difference, context)? {
        context.stats().structural_comparisons += 1;
        return Ok(Left::Term(value.into()));
    }

    // This comes early, since lumping each quantity alone would move entries out of their common state.
    let linear = reduce_linear(difference, context)?;
    let truth = linear.truth(relation);
    context.stats().linear_ties += u64::from(truth.is_some() || linear.has_cancelled);
    if let Some(truth) = truth {
        context.stats().structural_comparisons += 1;
        return Ok(Left::Truth(truth));
    }

    let Context { store, budget, .. } = context;
    // These two only tell the statistics what a comparison that ends here has rested on.
    let mut has_entries = false;
    let mut has_fractions = false;
    let difference = linear.term.substitute(&mut |entry| {
        let canonical = Ground::canonical(entry, store, budget)?;
        has_entries = true;
        if let Ground::Number(value) = &canonical {
            has_fractions |= value.as_rational().is_some_and(|value| !value.is_int());
        }
        Ok(canonical)
    })?;
    let difference = lump_across_terms(&difference, context)?.unwrap_or(difference);
    let difference = multiplied_out(&difference, context)?.map_or(difference, Ground::from);

    let counts = context.stats();
    if has_entries && let Ground::Number(_) = difference {
        if has_fractions {
            counts.exact_comparisons += 1;
        } else {
            counts.structural_comparisons += 1;
        }
    }
    Ok(Left::Term(difference))
}

/// Whether `difference` stands in the `relation` to 0, from the values of its entries.
pub(crate) fn by_value(
    difference: Ground,
    relation: Relation,
    context: &mut Context,
) -> Result<Settled, Error> {
    let Context { store, budget, .. } = context;
    budget.check()?;

    let mut has_refined = false;
    while difference.refine(store, budget)? {
        has_refined = true;
        let bounds = difference.enclosure(store, budget)?;
        if let Some(truth) = TruthByBounds::of_comparison(bounds, relation).known() {
            return Ok(Settled { truth: truth.into(), has_refined });
        }
    }

    let entries = difference.entries();
    let has_far_bound = any_expands(&entries, store, budget)?;
    if !has_far_bound && let Some(sign) = digits::narrow_until(&difference, context, Bounds::sign)?
    {
        context.stats().digit_comparisons += 1;
        return Ok(Settled { truth: relation.holds(sign).into(), has_refined });
    }

    context.stats().exact_comparisons += u64::from(!entries.is_empty());
    let Context { store, budget, .. } = context;
    if has_far_bound
        && let Some(expansion) = expand(&difference, store, budget)?
        && let Some(sign) = expansion.sign()
    {
        return Ok(Settled { truth: relation.holds(sign).into(), has_refined });
    }

    let value = difference.solve(store, budget)?;
    let sign =
        value.and_then(|value| value.compare(&Rational::ZERO.into()).map_err(Reason::precision));
    let truth = match sign {
        Ok(sign) => relation.holds(sign).into(),
        Err(reason) => Truth::Open(reason),
    };
    Ok(Settled { truth, has_refined })
}
