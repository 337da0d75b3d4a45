//! The one run that PRISM's properties speak of, and the nodes that a translation adds about it.

use hyperpctl_text::Span;

use crate::operators::{Connective, Quantifier};
use crate::tree::{Expr, Kind, Language, Name, StateQuantifier};

/// The state variable of a translated property. It is not `s`, which is a variable of many programs.
pub const STATE: &str = "state";

/// The state variable, as if it stood at `place`.
pub(super) fn state(place: &Span) -> Name {
    Name { text: STATE.to_owned(), quoted: false, language: Language::Prism, span: place.clone() }
}

/// A name in quotes, as if it stood at `place`.
pub(super) fn quoted(text: &str, place: &Span) -> Name {
    Name { text: text.to_owned(), quoted: true, ..state(place) }
}

/// A number, as if it stood at `place`.
pub(super) fn number(value: u8, place: &Span) -> Expr {
    Expr { kind: Kind::Number(value.into()), span: place.clone() }
}

/// `"init"`, as if it stood at `place`.
pub(crate) fn initial(place: &Span) -> Expr {
    Expr { kind: Kind::InState(quoted("init", place), state(place)), span: place.clone() }
}

/// `forall state. states -> claim`
pub(crate) fn for_all(states: Expr, claim: Expr, place: &Span) -> Expr {
    quantified(Quantifier::Forall, guarded(states, Connective::Implies, claim, place), place)
}

/// `exists state. states & claim`
pub(super) fn for_some(states: Expr, claim: Expr, place: &Span) -> Expr {
    quantified(Quantifier::Exists, guarded(states, Connective::And, claim, place), place)
}

fn quantified(quantifier: Quantifier, body: Expr, place: &Span) -> Expr {
    let parts = StateQuantifier { quantifier, variable: state(place), scheduler: None, body };
    Expr { kind: Kind::Quantify(Box::new(parts)), span: place.clone() }
}

/// `guard & claim` or `guard -> claim`; just the claim if the guard is `true`.
pub(super) fn guarded(guard: Expr, connective: Connective, claim: Expr, place: &Span) -> Expr {
    if guard.kind == Kind::Bool(true) {
        return claim;
    }
    Expr { kind: Kind::Connect(connective, vec![guard, claim]), span: place.clone() }
}
