//! The quantifiers that a formula starts with.

use hyperpctl_logic::{Expr, Kind, Name, Quantifier};

/// The leading run of one quantifier over states. In `forall s, t. exists u. f` it binds `s` and `t`.
pub(crate) struct Prefix<'a> {
    /// Absent if the formula starts with none.
    pub(crate) quantifier: Option<Quantifier>,
    pub(crate) variables: Vec<&'a str>,
    /// For each variable, the scheduler that it names.
    pub(crate) schedulers: Vec<Option<&'a Name>>,
    pub(crate) body: &'a Expr,
}

impl<'a> Prefix<'a> {
    pub(crate) fn of(formula: &'a Expr) -> Self {
        let mut prefix =
            Self { quantifier: None, variables: Vec::new(), schedulers: Vec::new(), body: formula };
        while let Kind::Quantify(next) = &prefix.body.kind
            && prefix.quantifier.is_none_or(|leading| leading == next.quantifier)
        {
            prefix.quantifier = Some(next.quantifier);
            prefix.variables.push(&next.variable.text);
            prefix.schedulers.push(next.scheduler.as_ref());
            prefix.body = &next.body;
        }
        prefix
    }
}

/// All the scheduler quantifiers in front of a formula, which may be none.
pub(crate) struct SchedulerPrefix<'a> {
    pub(crate) quantifiers: Vec<Quantifier>,
    /// The scheduler that each binds.
    pub(crate) names: Vec<&'a Name>,
    /// What each of those sees; absent if it sees the whole state.
    pub(crate) seeing: Vec<Option<&'a [Name]>>,
    pub(crate) body: &'a Expr,
}

impl<'a> SchedulerPrefix<'a> {
    pub(crate) fn of(formula: &'a Expr) -> Self {
        let mut prefix =
            Self { quantifiers: Vec::new(), names: Vec::new(), seeing: Vec::new(), body: formula };
        while let Kind::QuantifyScheduler(next) = &prefix.body.kind {
            prefix.quantifiers.push(next.quantifier);
            prefix.names.push(&next.name);
            prefix.seeing.push(next.seeing.as_deref());
            prefix.body = &next.body;
        }
        prefix
    }

    /// The schedulers that have a witness if the formula has this `truth`: those of the leading run
    /// of `exists` in a true formula, or of `forall` in a false one.
    pub(crate) fn witnessed(&self, truth: bool) -> &[&'a Name] {
        let owing = if truth { Quantifier::Exists } else { Quantifier::Forall };
        let run = self.quantifiers.iter().take_while(|&&quantifier| quantifier == owing);
        &self.names[..run.count()]
    }
}
