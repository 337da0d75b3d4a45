//! The operators that bind a name: quantifiers over states and schedulers, and `all`, `sum` and their kin.

use crate::lexer::Token;
use crate::operators::{Aggregate, Fold, Optimum, Quantifier};
use crate::parser::{Context, Parsed, Parser};
use crate::tree::{
    BestScheduler, Expr, Kind, Name, Observations, Range, SchedulerQuantifier, StateAggregate,
    StateQuantifier,
};

/// Consumes a binder with its body, if one starts here.
pub(super) fn binder(parser: &mut Parser) -> Parsed<Option<Expr>> {
    let word = parser.cursor.text();
    let bound = match parser.cursor.token() {
        Token::Symbol("forall") if binds_a_scheduler(parser)? => {
            over_schedulers(parser, Quantifier::Forall, parser.grammar.state_formula)?
        }
        Token::Symbol("exists") if binds_a_scheduler(parser)? => {
            over_schedulers(parser, Quantifier::Exists, parser.grammar.state_formula)?
        }
        Token::Word if word == "AS" && binds_a_name(parser)? => {
            over_schedulers(parser, Quantifier::Forall, parser.grammar.state_formula)?
        }
        Token::Word if word == "ES" && binds_a_name(parser)? => {
            over_schedulers(parser, Quantifier::Exists, parser.grammar.state_formula)?
        }
        Token::Symbol("forall") => over_states(parser, Quantifier::Forall)?,
        Token::Symbol("exists") => over_states(parser, Quantifier::Exists)?,
        Token::Word if word == "A" && binds_a_name(parser)? => {
            over_states(parser, Quantifier::Forall)?
        }
        Token::Word if word == "E" && binds_a_name(parser)? => {
            over_states(parser, Quantifier::Exists)?
        }
        Token::Word if word == "min" && optimises_a_scheduler(parser)? => {
            best_scheduler(parser, Optimum::Min)?
        }
        Token::Word if word == "max" && optimises_a_scheduler(parser)? => {
            best_scheduler(parser, Optimum::Max)?
        }
        Token::Word => match word.parse() {
            Ok(fold) if binds_a_name(parser)? => match aggregate_over_states(parser, fold)? {
                Some(aggregate) => term_over_states(parser, aggregate)?,
                None => over_values(parser, fold)?,
            },
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    Ok(Some(bound))
}

/// Whether the current word, which is not reserved, is a binder. The name after it shows that,
/// unless that name is an operator, as in `P(A W b(s))`.
fn binds_a_name(parser: &Parser) -> Parsed<bool> {
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    if !matches!(ahead.text(), "W" | "R" | "given") {
        return Ok(ahead.token().is_name());
    }

    ahead.advance()?;
    Ok(ahead.text().starts_with('.') || ahead.at(",") || ahead.at("in") || ahead.text() == "where")
}

/// Whether `scheduler` and a name follow. Without that name, `scheduler` is a state variable.
fn binds_a_scheduler(parser: &Parser) -> Parsed<bool> {
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    ahead.at_keyword("scheduler")
}

/// The same after a `min` or a `max`. In `max scheduler where …`, `scheduler` is a state variable.
fn optimises_a_scheduler(parser: &Parser) -> Parsed<bool> {
    if !binds_a_scheduler(parser)? {
        return Ok(false);
    }
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    ahead.advance()?;
    Ok(ahead.text() != "where")
}

/// `max scheduler a, b. p`
fn best_scheduler(parser: &mut Parser, optimum: Optimum) -> Parsed {
    let start = parser.cursor.start();
    let quantified = over_schedulers(parser, Quantifier::Exists, term_of_schedulers)?;
    Ok(parser.node(start, Kind::BestScheduler(Box::new(BestScheduler { optimum, quantified }))))
}

fn term_of_schedulers(parser: &mut Parser) -> Parsed {
    let term = (parser.grammar.term)(parser)?;
    if matches!(term.kind, Kind::QuantifyScheduler(_)) {
        return Err(term
            .span
            .error("a `max scheduler` or `min scheduler` takes no other scheduler quantifier"));
    }
    Ok(term)
}

/// `forall scheduler a, b.` or HyperProb's `AS a .` with its `body`, as one node for each scheduler.
fn over_schedulers(
    parser: &mut Parser,
    quantifier: Quantifier,
    body: fn(&mut Parser) -> Parsed,
) -> Parsed {
    let start = parser.cursor.start();
    parser.cursor.advance()?;
    if parser.cursor.at_keyword("scheduler")? {
        parser.cursor.advance()?;
    }
    let mut schedulers = Vec::new();
    while schedulers.is_empty() || parser.cursor.take(",")? {
        schedulers.push((parser.cursor.name("a scheduler's name")?, seeing(parser)?));
    }
    parser.cursor.require_quantifier_dot()?;

    let mut formula = parser.nested_by(schedulers.len(), body)?;
    for (name, seeing) in schedulers.into_iter().rev() {
        let parts = SchedulerQuantifier { quantifier, name, seeing, body: formula };
        formula = parser.node(start, Kind::QuantifyScheduler(Box::new(parts)));
    }
    Ok(formula)
}

/// Consumes `seeing (a, b)` or `seeing ()`, if that follows a scheduler's name.
fn seeing(parser: &mut Parser) -> Parsed<Option<Vec<Name>>> {
    if !parser.cursor.take_word("seeing")? {
        return Ok(None);
    }
    parser.cursor.require("(")?;
    let mut names = Vec::new();
    if !parser.cursor.at(")") {
        names = parser.cursor.names("the name of a label, a variable or a formula")?;
    }
    parser.cursor.require(")")?;
    Ok(Some(names))
}

/// `s` or `s(a)` after a quantifier.
struct Run {
    variable: Name,
    scheduler: Option<Name>,
}

fn run(parser: &mut Parser) -> Parsed<Run> {
    let variable = parser.cursor.name("a state variable")?;
    if !parser.cursor.take("(")? {
        return Ok(Run { variable, scheduler: None });
    }

    let scheduler = parser.cursor.name("a scheduler's name, or a `.` before the `(`")?;
    if !parser.cursor.take(")")? {
        let wanted =
            "`)` after the scheduler's name, or a `.` to end the quantifier before the `(`";
        return Err(parser.cursor.expected(wanted));
    }
    Ok(Run { variable, scheduler: Some(scheduler) })
}

/// `s, t(a)`
fn runs(parser: &mut Parser) -> Parsed<Vec<Run>> {
    let mut runs = vec![run(parser)?];
    while parser.cursor.take(",")? {
        runs.push(run(parser)?);
    }
    Ok(runs)
}

/// `forall s, t(a). f`, as one node for each variable.
fn over_states(parser: &mut Parser, quantifier: Quantifier) -> Parsed {
    let start = parser.cursor.start();
    if parser.cursor.peek()? == Token::Symbol("(") {
        return Err(parser.cursor.expected_name("a name before `(`"));
    }
    parser.cursor.advance()?;
    let runs = runs(parser)?;
    if parser.cursor.at("in") {
        let word = quantifier.over_values();
        return Err(parser.cursor.since(start).error(format_args!(
            "this quantifier ranges over all states; for values, write `{word} {} in …`",
            runs[0].variable
        )));
    }
    parser.cursor.require_quantifier_dot()?;

    let mut formula = parser.nested_by(runs.len(), parser.grammar.state_formula)?;
    for Run { variable, scheduler } in runs.into_iter().rev() {
        let parts = StateQuantifier { quantifier, variable, scheduler, body: formula };
        formula = parser.node(start, Kind::Quantify(Box::new(parts)));
    }
    Ok(formula)
}

/// The aggregate over states that the current word, a `fold`, starts. It starts none if `in` follows
/// its variable.
fn aggregate_over_states(parser: &Parser, fold: Fold) -> Parsed<Option<Aggregate>> {
    let mut ahead = parser.cursor.clone();
    ahead.advance()?;
    Ok(match fold {
        _ if ahead.peek()? == Token::Symbol("in") => None,
        Fold::All | Fold::Any => None,
        Fold::Sum => Some(Aggregate::Sum),
        Fold::Max => Some(Aggregate::Max),
        Fold::Min => Some(Aggregate::Min),
    })
}

/// `max s, t(a) where f. p`, as one node for each variable. The innermost has the filter.
fn term_over_states(parser: &mut Parser, aggregate: Aggregate) -> Parsed {
    let start = parser.cursor.start();
    parser.cursor.advance()?;
    let runs = runs(parser)?;

    let everywhere = parser.node(start, Kind::Bool(true));
    let mut filter = None;
    if parser.cursor.take_word("where")? {
        let outer_end = parser.cursor.stop_at_dot()?;
        filter = Some(parser.nested_by(runs.len(), parser.grammar.state_formula)?);
        parser.cursor.resume(outer_end)?;
    } else if !parser.cursor.text().starts_with('.') {
        return Err(parser.cursor.expected("`in` and a range, or for states `where` or `.`"));
    }
    parser.cursor.require_quantifier_dot()?;

    let mut term = parser.nested_by(runs.len(), parser.grammar.term)?;
    for Run { variable, scheduler } in runs.into_iter().rev() {
        let filter = filter.take().unwrap_or_else(|| everywhere.clone());
        let parts = StateAggregate { aggregate, variable, scheduler, filter, term };
        term = parser.node(start, Kind::OverStates(Box::new(parts)));
    }
    Ok(term)
}

/// `sum v in [0..7]. p` and its kin, or `all l in {a, b}. f`.
fn over_values(parser: &mut Parser, fold: Fold) -> Parsed {
    let start = parser.cursor.start();
    parser.cursor.advance()?;
    let variable = parser.cursor.name("a name")?;
    parser.cursor.require("in")?;
    let range = range(parser)?;
    parser.cursor.require_quantifier_dot()?;

    let quantifier = match fold {
        Fold::All => Some(Quantifier::Forall),
        Fold::Any => Some(Quantifier::Exists),
        Fold::Sum | Fold::Max | Fold::Min => None,
    };
    let rule =
        if quantifier.is_some() { parser.grammar.state_formula } else { parser.grammar.term };
    let body = Box::new(parser.nested(rule)?);

    let kind = match (quantifier, names_of(&range)) {
        (Some(quantifier), Some(names)) => Kind::Each(quantifier, variable, names, body),
        _ => Kind::Ranged(fold, variable, Box::new(range), body),
    };
    Ok(parser.node(start, kind))
}

/// `[a..b]`, `{1, 2, 5}`, `values(x)`, `traces(…)` or `changes(…)`
pub(super) fn range(parser: &mut Parser) -> Parsed<Range> {
    if parser.cursor.take("[")? {
        return parser.within(Context::Interval, interval);
    }

    if parser.cursor.take("{")? {
        let members = if parser.cursor.at("}") {
            Vec::new()
        } else {
            parser.within(Context::Interval, members)?
        };
        if parser.cursor.at_two_dots() {
            return Err(parser
                .cursor
                .span()
                .error("the numbers from `a` to `b` are written `[a..b]`"));
        }
        parser.cursor.require("}")?;
        return Ok(Range::Set(members));
    }

    for (word, has_clock) in [("traces", true), ("changes", false)] {
        if parser.cursor.take_word(word)? {
            return Ok(Range::Sequences(observations(parser, has_clock)?));
        }
    }
    if !parser.cursor.take_word("values")? {
        let wanted = "a range: `[a..b]`, `{1, 2, 5}`, `values(x)`, `traces(x)` or `changes(x)`";
        return Err(parser.cursor.expected(wanted));
    }
    parser.cursor.require("(")?;
    let name = parser.cursor.name("the name of a variable or a formula")?;
    if !parser.cursor.take(")")? {
        return Err(parser.cursor.expected(&format!("`)`, as in `values({name})`")));
    }
    Ok(Range::Values(name))
}

/// `(a, b)` or `(a, b, length = k)`. Without the `=`, `length` is a name like any other.
fn observations(parser: &mut Parser, has_clock: bool) -> Parsed<Observations> {
    parser.cursor.require("(")?;
    let mut observations = Observations { has_clock, names: Vec::new(), length: None };
    loop {
        let is_length =
            parser.cursor.text() == "length" && parser.cursor.peek()? == Token::Symbol("=");
        if is_length && observations.names.is_empty() {
            return Err(parser.cursor.expected("what is observed, before the length"));
        }
        if is_length {
            parser.cursor.advance()?;
            parser.cursor.advance()?;
            observations.length =
                Some(parser.within(Context::Plain, parser.grammar.state_formula)?);
            parser.cursor.require(")")?;
            return Ok(observations);
        }

        observations
            .names
            .push(parser.cursor.name("the name of a label, a variable or a formula")?);
        if parser.cursor.take(")")? {
            return Ok(observations);
        }
        if !parser.cursor.take(",")? {
            let wanted =
                "`,` or `)`; an observer sees bare names, as in `traces(a, b, length = 5)`";
            return Err(parser.cursor.expected(wanted));
        }
    }
}

/// `a..b]`
fn interval(parser: &mut Parser) -> Parsed<Range> {
    let first = (parser.grammar.state_formula)(parser)?;
    if !parser.cursor.take_two_dots()? {
        return Err(parser.cursor.expected("`..`, as in `[a..b]`"));
    }

    let last = (parser.grammar.state_formula)(parser)?;
    parser.cursor.require("]")?;
    Ok(Range::Interval(first, last))
}

/// `1, 2, 5`
fn members(parser: &mut Parser) -> Parsed<Vec<Expr>> {
    let mut members = vec![(parser.grammar.state_formula)(parser)?];
    while parser.cursor.take(",")? {
        members.push((parser.grammar.state_formula)(parser)?);
    }
    Ok(members)
}

/// The members of a set that has nothing but names.
fn names_of(range: &Range) -> Option<Vec<Name>> {
    match range {
        Range::Set(members) => {
            members.iter().map(|member| member.as_bare_name().cloned()).collect()
        }
        _ => None,
    }
}
