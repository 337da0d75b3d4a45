//! The combinations of values that the ranges of a query give.

use hyperpctl_logic::{Expr, Kind, Over};
use hyperpctl_text::Error;

use crate::resolve::{Case, Names, Resolver};

const MAX_COMBINATIONS: usize = 1_000_000;

/// `expr` within the `ranges`, the first of them outermost.
pub(super) fn within(ranges: &[Over], expr: &Expr) -> Expr {
    ranges.iter().rfold(expr.clone(), |body, range| range.around(body))
}

/// What stands within so many `ranges` of an expression that [`within`] has made.
pub(super) fn inside(ranges: usize, expr: &Expr) -> &Expr {
    match &expr.kind {
        Kind::Ranged(.., body) if ranges > 0 => inside(ranges - 1, body),
        _ => expr,
    }
}

/// Each combination of values of those `ranges`, ascending. Without any range there is one.
pub(super) fn combinations(
    ranges: usize,
    mut expr: &Expr,
    names: &Names,
) -> Result<Vec<Vec<Case>>, Error> {
    let mut combinations = vec![Vec::new()];
    for _ in 0..ranges {
        let Kind::Ranged(_, variable, range, body) = &expr.kind else {
            unreachable!("the expansion keeps a range over values");
        };
        let mut longer = Vec::new();
        for outer in combinations {
            let mut cases = Resolver::closed(names).in_cases(&outer).cases_of(variable, range)?;
            cases.sort_by(Case::order);
            longer.extend(cases.into_iter().map(|case| [&outer[..], &[case]].concat()));
            if longer.len() > MAX_COMBINATIONS {
                let cause = "these ranges pass the size limit of 1,000,000 combinations of values";
                return Err(variable.span.error(cause));
            }
        }
        combinations = longer;
        expr = body;
    }
    Ok(combinations)
}
