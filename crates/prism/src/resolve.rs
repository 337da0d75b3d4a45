//! From names to what they stand for: constants become values, and formulas are expanded.

use std::collections::HashMap;

use hyperpctl_explore::{Constant, Shape, Term, VariableId, expect_type, make_term};
use hyperpctl_model::{Type, is_long_decimal};
use hyperpctl_text::{Error, MAX_NESTING, Span, TOO_DEEP, Wording, did_you_mean, with_stack};

use crate::function::{FUNCTIONS, Function};
use crate::instance::Renaming;
use crate::syntax::{self, Expr, Kind};

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'a> {
    Constant(&'a syntax::Constant),
    Formula(&'a syntax::Formula),
    Variable(VariableId, Type),
}

/// Where an expression stands: in a module, or with no renaming outside all modules.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    renaming: Renaming<'a>,
    /// The formulas that were expanded under this renaming.
    formulas: HashMap<&'a str, Term>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(renaming: &Renaming<'a>) -> Self {
        Self { renaming: renaming.clone(), formulas: HashMap::new() }
    }

    pub(crate) fn renamed(&self, name: &'a Span) -> &'a Span {
        self.renaming.apply(name)
    }
}

#[derive(Default)]
pub(crate) struct Resolver<'a> {
    wording: Wording,
    meanings: HashMap<&'a str, Meaning<'a>>,
    /// The names in the order of their declaration, so that a suggestion does not depend on hashing.
    declared: Vec<&'a str>,
    /// The constants whose values are known so far.
    constants: HashMap<&'a str, Constant>,
    /// The constants and formulas whose definitions are being resolved, the outermost first.
    open_definitions: Vec<&'a str>,
    /// Whether a decimal that looks rounded was met.
    pub(crate) met_long_decimal: bool,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(wording: Wording) -> Self {
        Self { wording, ..Self::default() }
    }

    pub(crate) fn declare(&mut self, name: &'a Span, meaning: Meaning<'a>) -> Result<(), Error> {
        if self.meanings.insert(name.text(), meaning).is_some() {
            return Err(name.error(format_args!("`{}` is declared twice", name.text())));
        }
        self.declared.push(name.text());
        Ok(())
    }

    /// Gives a value to a constant that the program leaves undefined. It may use no name.
    pub(crate) fn define(
        &mut self,
        constant: &'a syntax::Constant,
        value: &Expr,
    ) -> Result<(), Error> {
        let mut without_names = Resolver::new(self.wording);
        let value = without_names.value(value, constant.of_type, &mut Scope::default())?;
        self.met_long_decimal |= without_names.met_long_decimal;
        self.constants.insert(constant.name.text(), value);
        Ok(())
    }

    /// The term of an expression whose type must fit `wanted`.
    pub(crate) fn typed(
        &mut self,
        expr: &'a Expr,
        wanted: Type,
        scope: &mut Scope<'a>,
    ) -> Result<Term, Error> {
        let term = self.term(expr, scope)?;
        expect_type(&term, wanted)?;
        Ok(term)
    }

    /// The value of an expression that may use no variable.
    pub(crate) fn value(
        &mut self,
        expr: &'a Expr,
        wanted: Type,
        scope: &mut Scope<'a>,
    ) -> Result<Constant, Error> {
        let term = self.typed(expr, wanted, scope)?;
        if !term.variables.is_empty() {
            return Err(expr.span.error("this must be constant, but it uses a variable"));
        }
        let Constant { exact, rounded } = term.constant()?;
        Ok(Constant { exact: exact.widened_to(wanted), rounded })
    }

    pub(crate) fn term(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Result<Term, Error> {
        with_stack(|| {
            let shape = match &expr.kind {
                Kind::Name => return self.name(&expr.span, scope),
                Kind::Call { function, arguments } => {
                    return self.call(function, arguments, &expr.span, scope);
                }
                Kind::Literal(value) => {
                    self.met_long_decimal |= is_long_decimal(expr.span.text());
                    Shape::Constant(Constant { exact: value.clone(), rounded: None })
                }
                Kind::Unary(operator, operand) => {
                    Shape::Unary(*operator, self.term(operand, scope)?)
                }
                Kind::If { condition, then, otherwise } => Shape::If {
                    condition: self.term(condition, scope)?,
                    then: self.term(then, scope)?,
                    otherwise: self.term(otherwise, scope)?,
                },
                Kind::Fold { first, rest: written } => {
                    let first = self.term(first, scope)?;
                    let mut rest = Vec::new();
                    for (operator, operand) in written {
                        rest.push((*operator, self.term(operand, scope)?));
                    }
                    Shape::Fold { first, rest }
                }
            };
            make_term(shape, &expr.span)
        })
    }

    fn call(
        &mut self,
        written: &'a Span,
        arguments: &'a [Expr],
        span: &Span,
        scope: &mut Scope<'a>,
    ) -> Result<Term, Error> {
        // A copy may rename a function, as in `[min=max]`. But renaming a variable that happens to
        // be called `round` leaves the function alone.
        let is_declared = self.meanings.contains_key(written.text());
        let place = if is_declared { written } else { scope.renamed(written) };
        let name = place.text();
        let Some(function) = Function::named(name) else {
            let hint = did_you_mean(name, FUNCTIONS.map(|(known, _)| known));
            return Err(place.error(format_args!("`{name:.40}` is no function{hint}")));
        };
        if !function.takes(arguments.len()) {
            let count = arguments.len();
            return Err(span.error(format_args!("`{name}` does not take {count} argument(s)")));
        }

        let first = self.typed(&arguments[0], Type::Rational, scope)?;
        match function {
            Function::Unary(operator) => make_term(Shape::Unary(operator, first), span),
            Function::Variadic(_) if arguments.len() == 1 => Ok(first),
            Function::Binary(operator) | Function::Variadic(operator) => {
                let mut rest = Vec::new();
                for argument in &arguments[1..] {
                    rest.push((operator, self.term(argument, scope)?));
                }
                make_term(Shape::Fold { first, rest }, span)
            }
        }
    }

    /// What `written` means here. As in PRISM, a formula is expanded first and renamed afterwards.
    pub(crate) fn meaning(
        &self,
        written: &'a Span,
        scope: &Scope<'a>,
    ) -> Result<Meaning<'a>, Error> {
        if let Some(&formula @ Meaning::Formula(_)) = self.meanings.get(written.text()) {
            return Ok(formula);
        }

        let place = scope.renamed(written);
        let name = place.text();
        self.meanings.get(name).copied().ok_or_else(|| {
            let hint = did_you_mean(name, self.declared.iter().copied());
            place.error(format_args!("`{name:.60}` is not declared{hint}"))
        })
    }

    fn name(&mut self, written: &'a Span, scope: &mut Scope<'a>) -> Result<Term, Error> {
        match self.meaning(written, scope)? {
            Meaning::Variable(variable, of_type) => {
                make_term(Shape::Variable(variable, of_type), written)
            }
            Meaning::Constant(constant) => {
                make_term(Shape::Constant(self.constant(constant)?), written)
            }
            Meaning::Formula(formula) => self.formula(formula, written, scope),
        }
    }

    fn formula(
        &mut self,
        formula: &'a syntax::Formula,
        used_at: &Span,
        scope: &mut Scope<'a>,
    ) -> Result<Term, Error> {
        let name = formula.name.text();
        if let Some(term) = scope.formulas.get(name) {
            return Ok(term.clone());
        }

        let term = self.within(name, used_at, |resolver| resolver.term(&formula.body, scope))?;
        scope.formulas.insert(name, term.clone());
        Ok(term)
    }

    pub(crate) fn constant(&mut self, constant: &'a syntax::Constant) -> Result<Constant, Error> {
        let name = constant.name.text();
        if let Some(value) = self.constants.get(name) {
            return Ok(value.clone());
        }
        let Some(expr) = &constant.value else {
            let remedy = self.wording.choose(
                "in the option `constants`".to_owned(),
                format!("with --const {name}=VALUE"),
            );
            let message = format!("the constant `{name}` is undefined; give it {remedy}");
            return Err(constant.name.error(message));
        };

        // A constant has one value in all modules, so no renaming reaches into its definition.
        let value = self.within(name, &constant.name, |resolver| {
            resolver.value(expr, constant.of_type, &mut Scope::default())
        })?;
        self.constants.insert(name, value.clone());
        Ok(value)
    }

    /// Runs `resolve` on the definition of `name`, which must not lead back to that name.
    fn within<T>(
        &mut self,
        name: &'a str,
        place: &Span,
        resolve: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.open_definitions.contains(&name) {
            return Err(place.error(format_args!("`{name}` is cyclic: it is defined by itself")));
        }
        if self.open_definitions.len() == MAX_NESTING {
            return Err(place.error(TOO_DEEP));
        }

        self.open_definitions.push(name);
        let result = resolve(self);
        self.open_definitions.pop();
        result
    }
}
