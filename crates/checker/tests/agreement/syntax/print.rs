//! The text of formulas and terms. State variables are `v0`, `v1`, …, and counters `k0`, `k1`, ….

use std::fmt::{self, Display, Formatter};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use super::chain::STRUCTURE_NAMES;
use super::tree::{Bound, Formula, Horizon, Path, Quantity, Range, Spelling, Term, Var, Whole};

/// The `let` that a [`Formula::Defined`] or a [`Term::Defined`] refers to.
pub(super) fn definition(body: &(impl Display + Hash), arity: usize) -> String {
    format!("let {}({}) = {body};\n", definition_name(body, arity), variable_list(0..arity))
}

fn definition_name(body: &impl Hash, arity: usize) -> String {
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((body, arity));
    format!("d{hash:x}")
}

fn variable_list(variables: impl Iterator<Item = Var>) -> String {
    let names: Vec<String> = variables.map(|var| format!("v{var}")).collect();
    names.join(", ")
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::True => write!(f, "true"),
            Self::Label(label, var) => write!(f, "{}(v{var})", ["a", "b"][*label]),
            Self::Named(state, var) => write!(f, "@{state}(v{var})"),
            Self::Identity(symbol, [left, right]) => write!(f, "(v{left} {symbol} v{right})"),
            Self::Not(operand) => write!(f, "(!{operand})"),
            Self::Connect(symbol, sides) => write!(f, "({} {symbol} {})", sides[0], sides[1]),
            Self::Compare(symbol, sides) => write!(f, "({} {symbol} {})", sides[0], sides[1]),
            Self::Within(terms) => write!(f, "({} in [{}, {}])", terms[0], terms[1], terms[2]),
            Self::Exists(var, body) => write!(f, "(exists v{var}. {body})"),
            Self::Forall(var, body) => write!(f, "(forall v{var}. {body})"),
            Self::All(counter, range, body) => write!(f, "(all k{counter} in {range}. {body})"),
            Self::Any(counter, range, body) => write!(f, "(any k{counter} in {range}. {body})"),
            Self::Defined(body, arguments) => {
                let name = definition_name(body, arguments.len());
                write!(f, "{name}({})", variable_list(arguments.iter().copied()))
            }
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(text) => write!(f, "({text})"),
            Self::LnTwo => write!(f, "ln(2)"),
            Self::Counter(counter) => write!(f, "k{counter}"),
            Self::X(var) => write!(f, "x(v{var})"),
            Self::Reciprocal(var) => write!(f, "r(v{var})"),
            Self::Structure(index, spelling, var) => match spelling {
                Spelling::Bare => write!(f, "{}(v{var})", STRUCTURE_NAMES[*index]),
                Spelling::Quoted => write!(f, "\"{}\"(v{var})", STRUCTURE_NAMES[*index]),
                Spelling::Position => write!(f, "\"{}\"(v{var})", index + 1),
            },
            Self::Indicator(formula) => write!(f, "{formula}"),
            Self::Function("root", operand) => write!(f, "pow({operand}, 1/2)"),
            Self::Function(name, operand) => write!(f, "{name}({operand})"),
            Self::Apply("distance", sides) => write!(f, "abs({} - {})", sides[0], sides[1]),
            Self::Apply(name @ ("min" | "max" | "mod" | "pow" | "log"), sides) => {
                write!(f, "{name}({}, {})", sides[0], sides[1])
            }
            Self::Apply(symbol, sides) => write!(f, "({} {symbol} {})", sides[0], sides[1]),
            Self::Conditional(condition, branches) => {
                write!(f, "({condition} ? {} : {})", branches[0], branches[1])
            }
            Self::Aggregate(name, counter, range, body) => {
                write!(f, "({name} k{counter} in {range}. {body})")
            }
            Self::OverStates(name, var, filter, body) => {
                write!(f, "({name} v{var} where {filter}. {body})")
            }
            Self::Shows(_, counter, var) => write!(f, "P(k{counter}(v{var}))"),
            Self::Quantity(quantity) => write!(f, "{quantity}"),
            Self::Defined(body, var) => write!(f, "{}(v{var})", definition_name(&**body, 1)),
        }
    }
}

impl Display for Quantity {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Probability(path) => write!(f, "P({path})"),
            Self::Given(path, condition) => write!(f, "P({path} given {condition})"),
            Self::Share(formula) => write!(f, "S[{formula}]"),
            Self::Reward(reward, horizon) => write!(f, "R{{{reward}}}({horizon})"),
            Self::RunReward(var, path) => write!(f, "R v{var} ({path})"),
        }
    }
}

impl Display for Horizon {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reaching(goal) => write!(f, "F {goal}"),
            Self::Cumulative(steps) => write!(f, "C<={steps}"),
            Self::Instant(step) => write!(f, "I={step}"),
            Self::Total => write!(f, "C"),
            Self::LongRun => write!(f, "S"),
        }
    }
}

/// The text of a path that stands under an operator.
fn operand(path: &Path) -> String {
    match path {
        Path::State(formula) => formula.to_string(),
        _ => format!("({path})"),
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let infix = |operator: String, sides: &[Self; 2]| {
            format!("{} {operator} {}", operand(&sides[0]), operand(&sides[1]))
        };
        f.write_str(&match self {
            Self::State(formula) => formula.to_string(),
            Self::Not(only) => format!("!{}", operand(only)),
            Self::Connect(symbol, sides) => infix(symbol.to_string(), sides),
            Self::Next(only) => format!("X {}", operand(only)),
            Self::Eventually(bound, only) => format!("F{bound} {}", operand(only)),
            Self::Globally(bound, only) => format!("G{bound} {}", operand(only)),
            Self::Until(bound, sides) => infix(format!("U{bound}"), sides),
            Self::WeakUntil(bound, sides) => infix(format!("W{bound}"), sides),
            Self::Release(bound, sides) => infix(format!("R{bound}"), sides),
        })
    }
}

impl Display for Bound {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Always => Ok(()),
            Self::Compared(symbol, step) => write!(f, "{symbol}{step}"),
            Self::Between(first, last) => write!(f, "[{first},{last}]"),
        }
    }
}

impl Display for Whole {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(number) => write!(f, "{number}"),
            Self::Counter { counter, plus: 0 } => write!(f, "k{counter}"),
            Self::Counter { counter, plus } => write!(f, "(k{counter} + {plus})"),
        }
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interval(first, last) => write!(f, "[{first}..{last}]"),
            Self::Set(members) => {
                let members: Vec<String> = members.iter().map(i64::to_string).collect();
                write!(f, "{{{}}}", members.join(", "))
            }
            Self::ValuesOfX => write!(f, "values(x)"),
            Self::Sequences(observer, length) => {
                let word = if observer.has_clock { "traces" } else { "changes" };
                let length = length.map(|length| format!(", length = {length}"));
                write!(f, "{word}({}{})", observer.sees.join(", "), length.unwrap_or_default())
            }
        }
    }
}
