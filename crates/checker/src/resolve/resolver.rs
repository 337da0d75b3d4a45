//! The walk over one expanded expression, and its formulas. Terms are in the sibling modules.

use std::sync::Arc;

use hyperpctl_engine::typed::{Atom, Counter, Formula, Origin, Term, Var, Written};
use hyperpctl_logic::{Connective, Expr, Kind, Language, Name, Relation, STATE, Vocabulary};
use hyperpctl_model::{Constant, RewardPart};
use hyperpctl_number::{Rational, Real};
use hyperpctl_text::{Error, Span, did_you_mean};

use super::case::{Case, CaseValue};
use super::fold;
use super::loops::Loop;
use super::names::Names;
use super::sequences::SequenceVariable;

/// Ranges multiply the size of a formula, and some operators are defined with an operand twice.
const MAX_OPERATORS: usize = 5_000_000;
const TOO_LARGE: &str = "with its ranges and each `W`, `given` and `?:` written out, the formula passes the size limit of 5,000,000 operators";

const NOT_IN_FRONT: &str =
    "a scheduler quantifier stands only in front of a property, before every other operator";

const NOT_THE_WHOLE: &str = "`max scheduler` and `min scheduler` make a numeric property, which has a value \
    and no verdict; each stands once, in front of the whole term, and takes no filter or range";

pub(crate) enum Typed {
    Formula(Formula),
    Term(Term),
}

impl Typed {
    pub(super) fn into_constant(self) -> Option<Constant> {
        match self {
            Self::Formula(Formula::Constant(truth)) => Some(Constant::Bool(truth)),
            Self::Term(Term::Constant(number)) => Some(Constant::Number(number)),
            _ => None,
        }
    }
}

pub(crate) struct Resolver<'a> {
    pub(super) names: &'a Names,
    /// The name of each state variable in scope, the innermost last.
    pub(super) scope: Vec<String>,
    /// The language in which the innermost of those variables is bound, for messages to use.
    pub(super) language: Language,
    /// The schedulers in scope, in the order of their quantifiers.
    pub(super) schedulers: Vec<String>,
    /// The variables in scope that name no scheduler, although there are several.
    pub(super) unscheduled: Vec<Var>,
    /// The value of the variable of each range around, the innermost last.
    pub(super) cases: Vec<Case>,
    /// The loops around, the innermost last. The counter of each also has a place in the scope.
    pub(super) loops: Vec<Loop>,
    /// The ranges over sequences around, unless they are written out. Each has a place in the scope too.
    pub(super) sequences: Vec<SequenceVariable>,
    /// The number of measures so far that have a counter in them.
    pub(super) looped_measures: usize,
    /// In the braces of an `R`, what a reward structure stands for.
    pub(super) reward_part: Option<RewardPart>,
    /// Whether the result will be dropped, as that of a branch that is not taken. Then names and
    /// types are checked, but values are not.
    pub(super) is_unevaluated: bool,
    /// The variable of each atom so far, from which a measure learns its runs.
    mentions: Vec<Var>,
    /// How often the variable of a range has been used.
    case_uses: usize,
    /// The size of the result so far.
    operators: usize,
}

/// A moment in the walk, after which it can be asked what the expressions since then had in them.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    mentions: usize,
    case_uses: usize,
    operators: usize,
}

/// A moment in the walk that it can go back to, even from a fault.
pub(super) struct Trial {
    start: Mark,
    scope: usize,
    cases: usize,
    loops: usize,
    sequences: usize,
    looped_measures: usize,
    reward_part: Option<RewardPart>,
}

impl<'a> Resolver<'a> {
    /// A resolver in whose scope are these state variables.
    pub(crate) fn new(names: &'a Names, scope: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let scope = scope.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Self { scope, ..Self::closed(names) }
    }

    /// A resolver in whose scope is the one run of a property of PRISM's.
    pub(crate) fn of_prism_run(names: &'a Names) -> Self {
        Self { language: Language::Prism, ..Self::new(names, [STATE]) }
    }

    /// A resolver in whose scope is no state variable.
    pub(crate) fn closed(names: &'a Names) -> Self {
        Self {
            names,
            scope: Vec::new(),
            language: Language::HyperPctl,
            schedulers: Vec::new(),
            unscheduled: Vec::new(),
            cases: Vec::new(),
            loops: Vec::new(),
            sequences: Vec::new(),
            looped_measures: 0,
            reward_part: None,
            is_unevaluated: false,
            mentions: Vec::new(),
            case_uses: 0,
            operators: 0,
        }
    }

    pub(crate) fn formula(&mut self, expr: &Expr) -> Result<Formula, Error> {
        match self.typed(expr)? {
            Typed::Formula(formula) => Ok(formula),
            Typed::Term(_) => Err(expr
                .span
                .error("this is a number, where a formula is needed; compare it with something")),
        }
    }

    pub(crate) fn term(&mut self, expr: &Expr) -> Result<Term, Error> {
        let typed = self.typed(expr)?;
        self.as_term(typed, &expr.span)
    }

    /// In a reward, and nowhere else, a formula counts as 1 where it holds.
    pub(super) fn as_term(&self, typed: Typed, span: &Span) -> Result<Term, Error> {
        match typed {
            Typed::Term(term) => Ok(term),
            Typed::Formula(formula) if self.reward_part.is_some() => Ok(fold::indicator(formula)),
            Typed::Formula(_) => Err(span.error("this is true or false, where a number is needed")),
        }
    }

    /// A term that must be constant, in this `role`.
    pub(super) fn constant(&mut self, expr: &Expr, role: &str) -> Result<Real, Error> {
        match self.term(expr)? {
            Term::Constant(value) => Ok(value),
            _ if self.is_unevaluated => Ok(Rational::ZERO.into()),
            _ => Err(expr.span.error(format_args!("{role} must be a constant number"))),
        }
    }

    pub(crate) fn typed(&mut self, expr: &Expr) -> Result<Typed, Error> {
        let span = &expr.span;
        self.count_operators(1, span)?;
        let formula = match &expr.kind {
            Kind::Apply(name, arguments) => return self.application(name, arguments, span),
            Kind::Conditional(operands) => return self.conditional(operands),
            Kind::Ranged(how, variable, range, body) => {
                return self.ranged(*how, variable, range, body, span);
            }
            Kind::OverStates(parts) => return self.over_states(parts, span),

            Kind::Bool(truth) => Formula::Constant(*truth),
            Kind::Not(operand) => fold::not(self.formula(operand)?),
            Kind::Connect(connective, operands) => self.connect(*connective, operands)?,
            Kind::Compare(relation, sides) => self.comparison(*relation, sides, span)?,
            Kind::Within(terms) => {
                let [term, lower, upper] = &**terms;
                fold::within(self.written(term)?, self.written(lower)?, self.written(upper)?)
            }
            Kind::SameState(left, right) => {
                Formula::compare(self.index_of(left)?, Relation::Equal, self.index_of(right)?)
            }
            Kind::AtState(state, variable) => {
                let state = Term::integer(self.names.state(state)?.into());
                Formula::compare(self.index_of(variable)?, Relation::Equal, state)
            }
            Kind::QuantifyScheduler(..) => return Err(span.error(NOT_IN_FRONT)),
            Kind::BestScheduler(_) => return Err(span.error(NOT_THE_WHOLE)),
            Kind::Quantify(parts) => self.state_quantifier(parts)?,
            _ => return Ok(Typed::Term(self.arithmetic(expr)?)),
        };
        Ok(Typed::Formula(formula))
    }

    fn connect(&mut self, connective: Connective, operands: &[Expr]) -> Result<Formula, Error> {
        let mut formulas = Vec::new();
        for (index, operand) in operands.iter().enumerate() {
            let formula = self.formula(operand)?;
            let rest = &operands[index + 1..];

            // A guard leaves a value of a range out, as in `v > 0 -> P(F<=(v-1) a(s)) > 0`.
            if !self.cases.is_empty()
                && let Some(truth) = fold::decided_by(connective, &formula, rest.is_empty())
            {
                for guarded in rest {
                    self.unevaluated(|resolver| resolver.formula(guarded))?;
                }
                return Ok(Formula::Constant(truth));
            }
            formulas.push(formula);
        }
        Ok(fold::connect(connective, formulas))
    }

    fn comparison(
        &mut self,
        relation: Relation,
        [left, right]: &[Expr; 2],
        span: &Span,
    ) -> Result<Formula, Error> {
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
        if is_equality
            && let Some(left) = self.as_state_variable(left)
            && let Some(right) = self.as_state_variable(right)
        {
            return Ok(Formula::compare(self.index_of(left)?, relation, self.index_of(right)?));
        }

        let start = self.mark();
        let left_formula = match self.typed(left)? {
            Typed::Formula(formula) if self.reward_part.is_none() => formula,
            typed => {
                let left = self.with_origin(self.as_term(typed, &left.span)?, start, &left.span);
                return Ok(fold::compare(left, relation, self.written(right)?));
            }
        };
        if !is_equality {
            return Err(left.span.error("this is true or false, and only numbers have an order"));
        }
        let Typed::Formula(right_formula) = self.typed(right)? else {
            return Err(span.error("this compares true or false with a number"));
        };
        let same = fold::connect(Connective::Iff, vec![left_formula, right_formula]);
        Ok(if relation == Relation::Equal { same } else { fold::not(same) })
    }

    /// `f ? p : q`, of terms or of formulas.
    fn conditional(&mut self, operands: &[Expr; 3]) -> Result<Typed, Error> {
        let [condition_expr, true_expr, false_expr] = operands;
        let start = self.mark();
        let condition = self.formula(condition_expr)?;
        let condition_size = self.operators - start.operators;
        let mut branch = |expr, truth: bool| match condition {
            Formula::Constant(known) if known != truth => {
                self.unevaluated(|resolver| resolver.typed(expr))
            }
            _ => self.typed(expr),
        };

        match (branch(true_expr, true)?, branch(false_expr, false)?) {
            (Typed::Formula(if_true), Typed::Formula(if_false)) => {
                self.count_operators(condition_size, &condition_expr.span)?;
                let cases = vec![
                    fold::connect(Connective::And, vec![condition.clone(), if_true]),
                    fold::connect(Connective::And, vec![fold::not(condition), if_false]),
                ];
                Ok(Typed::Formula(fold::connect(Connective::Or, cases)))
            }
            (if_true, if_false) => {
                let if_true = self.as_term(if_true, &true_expr.span)?;
                let if_false = self.as_term(if_false, &false_expr.span)?;
                Ok(Typed::Term(match condition {
                    Formula::Constant(true) => if_true,
                    Formula::Constant(false) => if_false,
                    _ => Term::Conditional(Box::new(condition), Box::new([if_true, if_false])),
                }))
            }
        }
    }

    /// A constant, or an atom in the state of a variable.
    fn application(
        &mut self,
        name: &Name,
        arguments: &[Name],
        span: &Span,
    ) -> Result<Typed, Error> {
        if arguments.is_empty() {
            if let Some(counter) = self.counter_of(name).cloned() {
                self.mention_variable_of_range(counter.var);
                return Ok(Typed::Term(Term::Counter(counter)));
            }
            return Ok(match self.value_of(name)? {
                Constant::Bool(truth) => Typed::Formula(Formula::Constant(truth)),
                Constant::Number(value) => Typed::Term(Term::Constant(value)),
            });
        }
        let typed = match self.reward_part {
            Some(part) => self.names.atom_in_reward(name, part)?,
            None => self.names.atom(name)?,
        };
        let [state] = arguments else {
            return Err(span.error(format_args!("`{name}` takes one state variable")));
        };
        let var = self.variable(state)?;
        Ok(if typed.is_boolean {
            Typed::Formula(Formula::Atom(typed.atom, var))
        } else {
            Typed::Term(Term::Atom(typed.atom, var))
        })
    }

    /// The value of a constant, or of the variable of a range.
    fn value_of(&mut self, name: &Name) -> Result<Constant, Error> {
        if let Some(CaseValue::Constant(value)) = self.use_case(name) {
            return Ok(value);
        }
        if self.scope.contains(&name.text) && !self.names.is_known(&name.text) {
            return Err(name.span.error(format_args!(
                "`{name}` is a state variable, and no number; compare it with another, as in `{name} = t`, \
                 or name its state, as in `@3({name})`"
            )));
        }
        self.names.constant(name).cloned()
    }

    /// The value of the variable of a range that is written out, which so counts as used.
    pub(super) fn use_case(&mut self, name: &Name) -> Option<CaseValue> {
        let value = self.case_of(name)?.value.clone();
        self.case_uses += 1;
        Some(value)
    }

    fn case_of(&self, name: &Name) -> Option<&Case> {
        self.cases.iter().rfind(|case| case.variable == name.text)
    }

    /// The counter of this `name`, unless that has been given one of its values for now.
    fn counter_of(&self, name: &Name) -> Option<&Counter> {
        let own = self.loops.iter().find(|own| own.variable == name.text)?;
        self.case_of(name).is_none().then_some(&own.counter)
    }

    pub(super) fn mention_variable_of_range(&mut self, var: Var) {
        self.mentions.push(var);
        self.case_uses += 1;
    }

    /// The state variable that `expr` is. The expansion has found those that a quantifier binds.
    fn as_state_variable<'e>(&self, expr: &'e Expr) -> Option<&'e Name> {
        let name = expr.as_bare_name()?;
        let has_value = self.case_of(name).is_some()
            || self.counter_of(name).is_some()
            || self.names.has_constant(&name.text);
        if !has_value && self.scope.contains(&name.text) { Some(name) } else { None }
    }

    /// The number of the state that a variable is in.
    fn index_of(&mut self, variable: &Name) -> Result<Term, Error> {
        Ok(Term::Atom(Atom::Index, self.variable(variable)?))
    }

    pub(super) fn variable(&mut self, name: &Name) -> Result<Var, Error> {
        let Some(var) = self.scope.iter().rposition(|bound| *bound == name.text) else {
            let hint = did_you_mean(&name.text, self.scope.iter().map(String::as_str));
            return Err(name.span.error(format_args!(
                "the state variable `{name}` is free: no quantifier binds it{hint}"
            )));
        };
        self.mentions.push(var);
        Ok(var)
    }

    /// Does `work` with one more state variable in scope.
    pub(super) fn binding<T>(
        &mut self,
        name: &Name,
        work: impl FnOnce(&mut Self, Var) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let var = self.scope.len();
        self.scope.push(name.text.clone());
        let outer = std::mem::replace(&mut self.language, name.language);
        let result = work(self, var);
        self.language = outer;
        self.scope.pop();
        result
    }

    /// Does `work` for the faults of names and types that it finds, and not for its result.
    pub(super) fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mentions = self.mentions.len();
        let was_unevaluated = std::mem::replace(&mut self.is_unevaluated, true);
        let result = work(self);
        self.is_unevaluated = was_unevaluated;
        self.mentions.truncate(mentions);
        result
    }

    /// A term, with what an error would say if its value will not do.
    pub(super) fn written(&mut self, expr: &Expr) -> Result<Written, Error> {
        let start = self.mark();
        let term = self.term(expr)?;
        Ok(self.with_origin(term, start, &expr.span))
    }

    fn with_origin(&self, term: Term, start: Mark, span: &Span) -> Written {
        let is_rational = match &term {
            Term::Atom(..) => true,
            Term::Constant(value) => value.as_rational().is_some(),
            _ => false,
        };
        if is_rational {
            return term.into();
        }

        let variables = self.free_since(start).into_iter();
        let origin = Origin {
            span: span.clone(),
            variables: variables.map(|var| (self.scope[var].clone(), var)).collect(),
            counters: self
                .loops_since(start)
                .map(|own| (own.variable.clone(), own.counter.clone()))
                .collect(),
            cases: self.shown_cases(),
        };
        Written { term, origin: Some(Arc::new(origin)) }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { mentions: self.mentions.len(), case_uses: self.case_uses, operators: self.operators }
    }

    pub(super) fn begin_trial(&self) -> Trial {
        Trial {
            start: self.mark(),
            scope: self.scope.len(),
            cases: self.cases.len(),
            loops: self.loops.len(),
            sequences: self.sequences.len(),
            looped_measures: self.looped_measures,
            reward_part: self.reward_part,
        }
    }

    /// Forgets all that was resolved in a `trial`.
    pub(super) fn take_back(&mut self, trial: Trial) {
        self.mentions.truncate(trial.start.mentions);
        self.case_uses = trial.start.case_uses;
        self.operators = trial.start.operators;
        self.scope.truncate(trial.scope);
        self.cases.truncate(trial.cases);
        self.loops.truncate(trial.loops);
        self.sequences.truncate(trial.sequences);
        self.looped_measures = trial.looped_measures;
        self.reward_part = trial.reward_part;
    }

    pub(super) fn is_mentioned_since(&self, var: Var, start: Mark) -> bool {
        self.mentions[start.mentions..].contains(&var)
    }

    /// The state variables in scope that have been mentioned since `start`, by first appearance.
    pub(super) fn free_since(&self, start: Mark) -> Vec<Var> {
        let mut free = Vec::new();
        for &var in &self.mentions[start.mentions..] {
            let is_of_range = self.loops.iter().any(|own| own.counter.var == var)
                || self.sequences.iter().any(|own| own.var == var);
            if var < self.scope.len() && !is_of_range && !free.contains(&var) {
                free.push(var);
            }
        }
        free
    }

    /// Whether the variable of a range has been used since `start`.
    pub(super) fn has_used_case_since(&self, start: Mark) -> bool {
        self.case_uses > start.case_uses
    }

    /// Counts a copy of all that has been made since `start`.
    pub(super) fn count_copy_since(&mut self, start: Mark, span: &Span) -> Result<(), Error> {
        self.count_operators(self.operators - start.operators, span)
    }

    fn count_operators(&mut self, count: usize, span: &Span) -> Result<(), Error> {
        self.operators += count;
        if self.operators > MAX_OPERATORS { Err(span.error(TOO_LARGE)) } else { Ok(()) }
    }
}
