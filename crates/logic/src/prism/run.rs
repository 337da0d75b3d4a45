//! The one run that PRISM's properties speak of, and the nodes that a translation adds about it.

use hyperpctl_text::Span;

use crate::operators::{Connective, Quantifier};
use crate::tree::{Expr, Kind, Language, Name};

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
    let body = guarded(states, Connective::Implies, claim, place);
    Expr {
        kind: Kind::Quantify(Quantifier::Forall, state(place), Box::new(body)),
        span: place.clone(),
    }
}

/// `exists state. states & claim`
pub(super) fn for_some(states: Expr, claim: Expr, place: &Span) -> Expr {
    let body = guarded(states, Connective::And, claim, place);
    Expr {
        kind: Kind::Quantify(Quantifier::Exists, state(place), Box::new(body)),
        span: place.clone(),
    }
}

/// `guard & claim` or `guard -> claim`; just the claim if the guard is `true`.
pub(super) fn guarded(guard: Expr, connective: Connective, claim: Expr, place: &Span) -> Expr {
    if guard.kind == Kind::Bool(true) {
        return claim;
    }
    Expr { kind: Kind::Connect(connective, vec![guard, claim]), span: place.clone() }
}
