//! Prints trees with the parentheses that the parser needs to read them back.

use std::fmt::{self, Display, Formatter};

use hyperpctl_number::{Rational, parse_rational};
use hyperpctl_text::{quote, with_stack};

use crate::operators::{Connective, Fold, Function, Optimum};
use crate::tree::{
    BestScheduler, Expr, Horizon, Kind, Language, Name, Observations, Path, Range,
    SchedulerQuantifier, StateAggregate, Steps,
};

/// How strongly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Temporal,
    Quantifier,
    Conditional,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    /// `sum`, `max` and `min` over a range, whose body takes in all the arithmetic to its right.
    RangedTerm,
    Sum,
    Product,
    Negate,
    Power,
    Atom,
}

impl Strength {
    fn of(expr: &Expr) -> Self {
        match &expr.kind {
            Kind::Temporal(_) => Self::Temporal,
            Kind::Quantify(..)
            | Kind::QuantifyScheduler(..)
            | Kind::Each(..)
            | Kind::Ranged(Fold::All | Fold::Any, ..) => Self::Quantifier,
            Kind::Conditional(_) => Self::Conditional,
            Kind::Connect(Connective::Iff, _) => Self::Iff,
            Kind::Connect(Connective::Implies, _) => Self::Implies,
            Kind::Connect(Connective::Or, _) => Self::Or,
            Kind::Connect(Connective::And, _) => Self::And,
            Kind::Not(_) => Self::Not,
            Kind::Compare(..) | Kind::Within(_) | Kind::SameState(..) => Self::Comparison,
            Kind::OverStates(parts) if parts.variable.language == Language::Prism => Self::Atom,
            Kind::Ranged(..) | Kind::OverStates(_) | Kind::BestScheduler(_) => Self::RangedTerm,
            Kind::Sum(_) => Self::Sum,
            Kind::Product(_) => Self::Product,
            Kind::Negate(_) => Self::Negate,
            Kind::Call(Function::Pow, _) => Self::Power,
            Kind::MayBeZero(divisor) => Self::of(divisor),
            Kind::Bool(_)
            | Kind::Number(_)
            | Kind::Apply(..)
            | Kind::Call(..)
            | Kind::AtState(..)
            | Kind::NumberedReward(..)
            | Kind::FirstReward(_)
            | Kind::InState(..)
            | Kind::Given(_)
            | Kind::LongRun(_)
            | Kind::Reward(..)
            | Kind::RunReward(..)
            | Kind::Optimal(..)
            | Kind::Shows(..)
            | Kind::Probability(_) => Self::Atom,
        }
    }

    /// `expr` as the operand of an operator of this strength.
    fn operand(self, expr: &Expr) -> Operand<'_> {
        Operand { expr, outer: self }
    }
}

/// An expression that is put in parentheses unless it binds more strongly than `outer`.
struct Operand<'a> {
    expr: &'a Expr,
    outer: Strength,
}

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if Strength::of(self.expr) > self.outer {
            self.expr.fmt(f)
        } else {
            write!(f, "({})", self.expr)
        }
    }
}

/// Items with commas between them.
struct List<'a, T>(&'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, item) in self.0.iter().enumerate() {
            let separator = if index == 0 { "" } else { ", " };
            write!(f, "{separator}{item}")?;
        }
        Ok(())
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        with_stack(|| write_expr(f, self))
    }
}

fn write_expr(f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
    let strength = Strength::of(expr);
    match &expr.kind {
        Kind::Bool(value) => write!(f, "{value}"),
        Kind::Number(value) => write_number(f, value, expr.span.text()),
        Kind::Apply(name, states) if states.is_empty() => name.fmt(f),
        Kind::Apply(name, states) => write!(f, "{name}({})", List(states)),
        Kind::Call(Function::Pow, operands) => {
            write_infix(f, strength, operands.iter().map(|operand| ("^", operand)))
        }
        Kind::Call(function, arguments) => write!(f, "{function}({})", List(arguments)),
        Kind::Not(operand) if Strength::of(operand) == Strength::Not => write!(f, "!{operand}"),
        // Only an atom goes without parentheses: `!x(s) = 1` would read back well, but not to a person.
        Kind::Not(operand) => write!(f, "!{}", Strength::Product.operand(operand)),
        Kind::Negate(operand) if Strength::of(operand) == Strength::Power => {
            write!(f, "-({operand})")
        }
        Kind::Negate(operand) => write!(f, "-{}", Strength::Product.operand(operand)),
        Kind::Connect(connective, operands) => {
            let operands = operands.iter().map(|operand| (connective.symbol(), operand));
            write_infix(f, strength, operands)
        }
        Kind::Sum(summands) => {
            let symbol = |is_subtracted| if is_subtracted { "-" } else { "+" };
            write_infix(f, strength, summands.iter().map(|(flag, term)| (symbol(*flag), term)))
        }
        Kind::Product(factors) => {
            let symbol = |divides| if divides { "/" } else { "*" };
            write_infix(f, strength, factors.iter().map(|(flag, term)| (symbol(*flag), term)))
        }
        Kind::Compare(relation, sides) => {
            write_infix(f, strength, sides.iter().map(|side| (relation.symbol(), side)))
        }
        Kind::Within(terms) => {
            let [term, lower, upper] = terms.each_ref().map(|term| strength.operand(term));
            write!(f, "{term} in [{lower}, {upper}]")
        }
        Kind::Probability(path) => write!(f, "P({path})"),
        Kind::Shows(sequence, run) => write!(f, "P({sequence}({run}))"),
        Kind::Quantify(parts) => {
            write!(f, "{} {}", parts.quantifier, parts.variable)?;
            if let Some(scheduler) = &parts.scheduler {
                write!(f, "({scheduler})")?;
            }
            write!(f, ". {}", parts.body)
        }
        Kind::QuantifyScheduler(parts) => {
            write!(f, "{} scheduler ", parts.quantifier)?;
            write_scheduler(f, parts)?;
            write!(f, ". {}", parts.body)
        }
        Kind::BestScheduler(best) => write_best_scheduler(f, best),
        Kind::Optimal(optimum, measure) => write_optimal(f, *optimum, measure),
        Kind::Each(quantifier, name, choices, body) => {
            let word = quantifier.over_values();
            write!(f, "{word} {name} in {{{}}}. {body}", List(choices))
        }
        Kind::Ranged(fold @ (Fold::All | Fold::Any), variable, range, body) => {
            write!(f, "{fold} {variable} in {range}. {body}")
        }
        Kind::Ranged(fold, variable, range, body) => {
            write!(f, "{fold} {variable} in {range}. {}", Strength::Comparison.operand(body))
        }
        Kind::Conditional(operands) => {
            let [condition, then, otherwise] = &**operands;
            let condition = strength.operand(condition);
            let then = strength.operand(then);
            write!(f, "{condition} ? {then} : {}", Strength::Quantifier.operand(otherwise))
        }
        Kind::SameState(left, right) => write!(f, "{left} = {right}"),
        Kind::AtState(state, variable) => write!(f, "@{state}({variable})"),
        Kind::Temporal(path) => path.fmt(f),
        Kind::Given(paths) => write!(f, "P({} given {})", paths[0], paths[1]),
        Kind::LongRun(formula) => write!(f, "S[{formula}]"),
        Kind::Reward(reward, horizon) => write!(f, "R{{{reward}}}({horizon})"),
        Kind::RunReward(run, path) => write!(f, "R {run} ({path})"),
        Kind::OverStates(parts) => write_over_states(f, parts),
        Kind::MayBeZero(divisor) => divisor.fmt(f),
        Kind::NumberedReward(index, variable) => write!(f, "structure({index}, {variable})"),
        Kind::FirstReward(variable) => write!(f, "\"1\"({variable})"),
        Kind::InState(name, _) => name.fmt(f),
    }
}

/// Writes the name that a quantifier binds, and what that scheduler sees.
fn write_scheduler(f: &mut Formatter<'_>, parts: &SchedulerQuantifier) -> fmt::Result {
    match &parts.seeing {
        Some(seeing) => write!(f, "{} seeing ({})", parts.name, List(seeing)),
        None => parts.name.fmt(f),
    }
}

fn write_best_scheduler(f: &mut Formatter<'_>, best: &BestScheduler) -> fmt::Result {
    write!(f, "{} scheduler", best.optimum.suffix())?;
    let mut separator = " ";
    let mut rest = &best.quantified;
    while let Kind::QuantifyScheduler(parts) = &rest.kind {
        f.write_str(separator)?;
        write_scheduler(f, parts)?;
        separator = ", ";
        rest = &parts.body;
    }
    write!(f, ". {}", Strength::Comparison.operand(rest))
}

fn write_over_states(f: &mut Formatter<'_>, parts: &StateAggregate) -> fmt::Result {
    let StateAggregate { aggregate, variable, scheduler, filter, term } = parts;
    if variable.language == Language::Prism {
        return write!(f, "filter({aggregate} {variable}, {term}, {filter})");
    }

    write!(f, "{aggregate} {variable}")?;
    if let Some(scheduler) = scheduler {
        write!(f, "({scheduler})")?;
    }
    if filter.kind != Kind::Bool(true) {
        // The dot of a binder within the filter would end it.
        if has_binder(filter) {
            write!(f, " where ({filter})")?;
        } else {
            write!(f, " where {filter}")?;
        }
    }
    write!(f, ". {}", Strength::Comparison.operand(term))
}

fn has_binder(expr: &Expr) -> bool {
    let is_binder = matches!(
        expr.kind,
        Kind::Quantify(_)
            | Kind::QuantifyScheduler(..)
            | Kind::Each(..)
            | Kind::Ranged(..)
            | Kind::OverStates(_)
    );
    is_binder || expr.operands().into_iter().any(has_binder)
}

/// Writes a `measure` with `min` or `max` after the one letter of its operator.
fn write_optimal(f: &mut Formatter<'_>, optimum: Optimum, measure: &Expr) -> fmt::Result {
    let suffix = optimum.suffix();
    // In parentheses, a lone name would read back as a state variable.
    if let Kind::Probability(path) = &measure.kind
        && matches!(&**path, Path::Formula(formula) if formula.as_bare_name().is_some())
    {
        return write!(f, "P{suffix}[{path}]");
    }

    let text = measure.to_string();
    let mut operands = text.chars();
    let operator = operands.next().unwrap_or_default();
    write!(f, "{operator}{suffix}{}", operands.as_str())
}

/// Writes a number as it was `written`. One that a translation has added was written nowhere.
fn write_number(f: &mut Formatter<'_>, value: &Rational, written: &str) -> fmt::Result {
    if parse_rational(written).as_ref() == Ok(value) { f.write_str(written) } else { value.fmt(f) }
}

/// Writes the operands of an operator of this `strength`, each but the first after its symbol.
fn write_infix<'a>(
    f: &mut Formatter<'_>,
    strength: Strength,
    operands: impl Iterator<Item = (&'static str, &'a Expr)>,
) -> fmt::Result {
    for (index, (symbol, operand)) in operands.enumerate() {
        if index > 0 {
            write!(f, " {symbol} ")?;
        }
        write!(f, "{}", strength.operand(operand))?;
    }
    Ok(())
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Next(goal) => write!(f, "X {}", path_operand(goal)),
            Self::Eventually(steps, goal) => {
                write!(f, "F{} {}", bound_text(steps), path_operand(goal))
            }
            Self::Globally(steps, hold) => {
                write!(f, "G{} {}", bound_text(steps), path_operand(hold))
            }
            Self::Until(left, steps, right) => write_binary_path(f, left, "U", steps, right),
            Self::WeakUntil(left, steps, right) => write_binary_path(f, left, "W", steps, right),
            Self::Release(left, steps, right) => write_binary_path(f, left, "R", steps, right),
            Self::Formula(formula) => formula.fmt(f),
        }
    }
}

fn write_binary_path(
    f: &mut Formatter<'_>,
    left: &Expr,
    symbol: &str,
    steps: &Option<Steps>,
    right: &Expr,
) -> fmt::Result {
    // `F f U g` would read back well, but not to a person.
    let left = Strength::Temporal.operand(left);
    write!(f, "{left} {symbol}{} {}", bound_text(steps), path_operand(right))
}

/// `expr` after a temporal operator, where another prefix one needs no parentheses.
fn path_operand(expr: &Expr) -> String {
    let text = expr.to_string();
    let is_infix = matches!(&expr.kind, Kind::Temporal(path) if path.operands().len() == 2);
    // A sign would look like a part of a bound, and in `A R .5` the point like the end of a quantifier.
    if is_infix || text.starts_with(['-', '.']) { format!("({text})") } else { text }
}

fn bound_text(steps: &Option<Steps>) -> String {
    match steps {
        None => String::new(),
        Some(Steps { first: None, last, relation }) => {
            format!("{}{}", relation.symbol(), step_text(last))
        }
        Some(Steps { first: Some(first), last, .. }) => {
            format!("[{},{}]", step_text(first), step_text(last))
        }
    }
}

/// A number of steps, in parentheses unless it is a literal or a name.
fn step_text(count: &Expr) -> String {
    if matches!(count.kind, Kind::Number(_)) || count.as_bare_name().is_some() {
        count.to_string()
    } else {
        format!("({count})")
    }
}

impl Display for Horizon {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reach(goal) => write!(f, "F {goal}"),
            Self::Cumulative(steps) => write!(f, "C<={}", step_text(steps)),
            Self::Instant(step) => write!(f, "I={}", step_text(step)),
            Self::Total => f.write_str("C"),
            Self::LongRun => f.write_str("S"),
        }
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interval(first, last) => {
                let first = first.to_string();
                let gap = if first.ends_with('.') { " " } else { "" };
                write!(f, "[{first}{gap}..{last}]")
            }
            Self::Set(members) => write!(f, "{{{}}}", List(members)),
            Self::Values(name) => write!(f, "values({name})"),
            Self::Sequences(observations) => observations.fmt(f),
        }
    }
}

impl Display for Observations {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let word = if self.has_clock { "traces" } else { "changes" };
        write!(f, "{word}({}", List(&self.names))?;
        if let Some(length) = &self.length {
            write!(f, ", length = {length}")?;
        }
        f.write_str(")")
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.quoted { f.write_str(&quote(&self.text)) } else { f.write_str(&self.text) }
    }
}
