//! The free state variables of a query.

use hyperpctl_logic::{Expr, Kind, Name, Relation};

use super::names::Names;

/// A name that stands where a state variable may, and that nothing binds.
struct FreeName<'a> {
    name: &'a Name,
    /// What is applied to it, if anything.
    applied: Option<&'a Name>,
}

/// The free variables of some expressions, by their first appearance in them as they were `written`.
///
/// The text gives the order. But only once they are `expanded` can `abs(N)` be told from a label of
/// the state `N`.
pub(crate) fn free_variables(written: &[&Expr], expanded: &[Expr], names: &Names) -> Vec<String> {
    let certain: Vec<FreeName> = expanded.iter().flat_map(|expr| free_names(expr, names)).collect();
    let mut variables = Vec::new();
    for FreeName { name, applied } in written.iter().flat_map(|expr| free_names(expr, names)) {
        if variables.contains(&name.text) {
            continue;
        }
        if applied.is_some_and(|applied| names.is_definition(&applied.text))
            || certain.iter().any(|free| free.name.text == name.text)
        {
            variables.push(name.text.clone());
        }
    }
    variables
}

fn free_names<'a>(expr: &'a Expr, names: &Names) -> Vec<FreeName<'a>> {
    let plain = |name| FreeName { name, applied: None };
    let mut free = Vec::new();
    match &expr.kind {
        Kind::Apply(applied, arguments) => {
            free.extend(arguments.iter().map(|name| FreeName { name, applied: Some(applied) }))
        }
        Kind::AtState(_, variable) | Kind::RunReward(variable, _) | Kind::Shows(_, variable) => {
            free.push(plain(variable))
        }
        Kind::Compare(Relation::Equal | Relation::Unequal, sides) => {
            if let [Some(left), Some(right)] = sides.each_ref().map(Expr::as_bare_name) {
                let unknown = [left, right].into_iter().filter(|name| !names.is_known(&name.text));
                free.extend(unknown.map(plain));
            }
        }
        _ => {}
    }

    free.extend(expr.operands().into_iter().flat_map(|operand| free_names(operand, names)));
    match &expr.kind {
        Kind::Quantify(parts) => free.retain(|free| free.name.text != parts.variable.text),
        Kind::OverStates(parts) => free.retain(|free| free.name.text != parts.variable.text),
        Kind::Ranged(_, bound, ..) => {
            free.retain(|free| free.applied.is_some() || free.name.text != bound.text)
        }
        _ => {}
    }
    free
}
