//! The states that satisfy `init … endinit`, by backtracking over the variables.

use hyperpctl_limits::Budget;
use hyperpctl_text::{Error, with_stack};

use crate::layout::Layout;
use crate::term::evaluate::Mode;
use crate::term::operator::{Binary, Unary};
use crate::term::{Node, Shape, Term, conjuncts};

/// The values that are tried for one variable.
struct Candidates {
    low: i64,
    high: i64,
}

/// Reports each state in which `condition` holds, in lexicographic order.
pub(crate) fn satisfying(
    condition: &Term,
    layout: &Layout,
    budget: &Budget,
    mut report: impl FnMut(&[u64]) -> Result<(), Error>,
) -> Result<(), Error> {
    let candidates = candidates(condition, layout);
    if candidates.iter().any(|values| values.low > values.high) {
        return Ok(());
    }

    // These are the values of the first variables; the others are still open.
    let mut values = Vec::new();
    for step in 0.. {
        budget.tick(step)?;
        if settled(condition, &values) != Some(false) {
            if let Some(next_variable) = candidates.get(values.len()) {
                values.push(next_variable.low);
                continue;
            }

            let state = layout.pack(&values);
            if condition.word(&values, Mode::Exact).map_err(|fault| layout.error(fault, &state))?
                == 1
            {
                report(&state)?;
            }
        }
        if !advance(&mut values, &candidates) {
            break;
        }
    }
    Ok(())
}

/// Each variable's range, narrowed by the conjuncts of the form `x = 3`.
fn candidates(condition: &Term, layout: &Layout) -> Vec<Candidates> {
    let mut candidates = Vec::new();
    for field in layout.fields() {
        candidates.push(Candidates { low: field.low, high: field.high });
    }

    for conjunct in conjuncts(condition) {
        if let Some(equality) = conjunct.as_equality() {
            let values = &mut candidates[equality.variable.0];
            values.low = values.low.max(equality.word);
            values.high = values.high.min(equality.word);
        }
    }
    candidates
}

/// Goes to the next `values` that do not start with the present ones, and tells if there are any.
fn advance(values: &mut Vec<i64>, candidates: &[Candidates]) -> bool {
    while let Some(last) = values.pop() {
        if last < candidates[values.len()].high {
            values.push(last + 1);
            return true;
        }
    }
    false
}

/// The truth of `condition`, if the first variables' `values` settle it.
fn settled(condition: &Node, values: &[i64]) -> Option<bool> {
    let reads_open_variable = condition.variables.last().is_some_and(|last| last.0 >= values.len());
    if !reads_open_variable {
        return Some(condition.word(values, Mode::Exact).ok()? == 1);
    }

    with_stack(|| {
        if let Shape::Unary(Unary::Not, operand) = &condition.shape {
            Some(!settled(operand, values)?)
        } else if let Some(conjuncts) = condition.chain_of(Binary::And) {
            Some(!any_has_truth(&conjuncts, false, values)?)
        } else if let Some(disjuncts) = condition.chain_of(Binary::Or) {
            any_has_truth(&disjuncts, true, values)
        } else {
            None
        }
    })
}

/// Whether one of `operands` has this `truth`, if the first variables' `values` settle that.
fn any_has_truth(operands: &[&Term], truth: bool, values: &[i64]) -> Option<bool> {
    let mut answer = Some(false);
    for operand in operands {
        match settled(operand, values) {
            Some(found) if found == truth => return Some(true),
            Some(_) => {}
            None => answer = None,
        }
    }
    answer
}
