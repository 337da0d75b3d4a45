//! Checking `rewards` blocks. A fault stays with its block, since it counts only if that is used.

use std::collections::{BTreeSet, HashMap};

use hyperpctl_explore::{RewardItem, RewardItems, Rewards};
use hyperpctl_model::Type;
use hyperpctl_text::{Error, Span, did_you_mean};

use crate::resolve::{Resolver, Scope};
use crate::syntax::{self, Rewarded};

/// Checks `blocks`, whose items may name these `actions`.
pub(crate) fn check<'a>(
    blocks: &'a [syntax::Rewards],
    actions: &BTreeSet<&str>,
    resolver: &mut Resolver<'a>,
    scope: &mut Scope<'a>,
) -> Vec<Rewards> {
    let repeated_names = repeated_names(blocks);
    let mut checked = Vec::new();
    for block in blocks {
        let name = block.name.as_ref().map(|name| name.text.as_str());
        let items = match name.and_then(|name| repeated_names.get(name)) {
            Some(fault) => Err(fault.clone()),
            None => items(block, actions, resolver, scope),
        };
        checked.push(Rewards { name: name.map(str::to_owned), items });
    }
    checked
}

/// The names that several blocks have, each with the error for that.
fn repeated_names(blocks: &[syntax::Rewards]) -> HashMap<&str, Error> {
    let mut seen = BTreeSet::new();
    let mut repeated = HashMap::new();
    for name in blocks.iter().filter_map(|block| block.name.as_ref()) {
        let text = name.text.as_str();
        if !seen.insert(text) {
            repeated.entry(text).or_insert_with(|| {
                name.span.error(format_args!("the reward structure \"{text}\" is declared twice"))
            });
        }
    }
    repeated
}

fn items<'a>(
    block: &'a syntax::Rewards,
    actions: &BTreeSet<&str>,
    resolver: &mut Resolver<'a>,
    scope: &mut Scope<'a>,
) -> Result<RewardItems, Error> {
    resolver.met_long_decimal = false;
    let mut items = RewardItems::default();
    for written in &block.items {
        let list = match &written.rewarded {
            Rewarded::States => &mut items.of_states,
            Rewarded::Choices(None) => items.by_action.entry(None).or_default(),
            Rewarded::Choices(Some(action)) => {
                items.by_action.entry(Some(known_action(action, actions)?)).or_default()
            }
        };
        list.push(RewardItem {
            guard: resolver.typed(&written.guard, Type::Bool, scope)?,
            value: resolver.typed(&written.value, Type::Rational, scope)?,
        });
    }
    items.has_long_decimal = resolver.met_long_decimal;
    Ok(items)
}

fn known_action(written: &Span, actions: &BTreeSet<&str>) -> Result<String, Error> {
    let name = written.text();
    if actions.contains(name) {
        return Ok(name.to_owned());
    }
    let hint = did_you_mean(name, actions.iter().copied());
    Err(written.error(format_args!("no command has the action `{name:.60}`{hint}")))
}
