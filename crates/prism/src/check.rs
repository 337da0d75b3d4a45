//! From the syntax of a program to a checked one, with all the rules that need no state.

use std::collections::{HashMap, HashSet};

use hyperpctl_explore::{
    Assignment, Branch, Command, GroupId, Layout, Literal, ModelType, Named, Program, Start,
    Synchronisation, VariableId,
};
use hyperpctl_model::{Constant, Notice, Type};
use hyperpctl_text::{Error, Source, Span, Wording, did_you_mean};

use crate::instance::{Instance, instances, renamed_formula_warning};
use crate::parse::whole_expression;
use crate::resolve::{Meaning, Resolver, Scope};
use crate::reward_blocks;
use crate::syntax::{self, Domain, Expr};
use crate::system::{self, Alphabet, Composition};

/// The labels that every program has.
const BUILT_IN_LABELS: [&str; 2] = ["init", "deadlock"];

/// Checks `syntax`. `given` holds a name and an expression for each undefined constant.
pub(crate) fn program(
    syntax: &syntax::Program,
    given: &[(String, String)],
    wording: Wording,
    source: &Source,
) -> Result<Program, Error> {
    if syntax.modules.is_empty() {
        return Err(source.error("the program has no module"));
    }
    let instances = instances(&syntax.modules)?;
    let mut warnings = syntax.warnings.clone();
    warnings.extend(renamed_formula_warning(syntax));

    let mut checker = Checker {
        syntax,
        wording,
        resolver: Resolver::new(wording),
        variables: Vec::new(),
        groups: Vec::new(),
    };
    checker.declare_names(&instances)?;
    for (name, value) in given {
        checker.define_constant(name, value, &mut warnings)?;
    }

    let mut outside = Scope::default();
    let constants = checker.constants()?;
    let formulas = checker.formulas(&mut outside)?;
    let labels = checker.labels(&mut outside)?;

    let mut layout = Layout::default();
    let initial_values = checker.lay_out_variables(&mut layout)?;
    let start = match &syntax.init {
        Some(init) => Start::Satisfying(checker.resolver.typed(init, Type::Bool, &mut outside)?),
        None => Start::Values(initial_values),
    };

    let mut alphabets = Vec::new();
    for instance in &instances {
        alphabets.push(checker.module(instance)?);
    }
    let Composition { mut synchronisations, actions } =
        system::compose(&alphabets, &syntax.systems)?;
    for synchronisation in &synchronisations {
        refuse_conflicts(synchronisation, &checker.groups)?;
    }

    let model_type = syntax.model_type.unwrap_or(ModelType::Mdp);
    if model_type == ModelType::Mdp {
        system::order_as_choices(&mut synchronisations);
    }

    // The decimals of a reward structure say nothing about the probabilities.
    let has_long_decimal = checker.resolver.met_long_decimal;
    let rewards =
        reward_blocks::check(&syntax.rewards, &actions, &mut checker.resolver, &mut outside);

    Ok(Program {
        model_type,
        layout,
        start,
        groups: checker.groups,
        synchronisations,
        labels,
        formulas,
        rewards,
        constants,
        warnings,
        has_long_decimal,
    })
}

/// A variable of the program. Each copy of a module has its own.
#[derive(Clone, Copy)]
struct Declared<'a> {
    written: &'a syntax::Variable,
    name: &'a Span,
    /// The module that alone may update it; a global variable has none.
    owner: Option<&'a Instance<'a>>,
}

struct Checker<'a> {
    syntax: &'a syntax::Program,
    wording: Wording,
    resolver: Resolver<'a>,
    /// The variables, by their ids.
    variables: Vec<Declared<'a>>,
    /// The groups of commands so far, by their ids.
    groups: Vec<Vec<Command>>,
}

impl<'a> Checker<'a> {
    fn declare_names(&mut self, instances: &'a [Instance<'a>]) -> Result<(), Error> {
        for constant in &self.syntax.constants {
            self.resolver.declare(&constant.name, Meaning::Constant(constant))?;
        }
        for formula in &self.syntax.formulas {
            self.resolver.declare(&formula.name, Meaning::Formula(formula))?;
        }

        for written in &self.syntax.globals {
            self.declare_variable(Declared { written, name: &written.name, owner: None })?;
        }
        for instance in instances {
            for written in &instance.body.variables {
                let name = instance.renaming.apply(&written.name);
                self.declare_variable(Declared { written, name, owner: Some(instance) })?;
            }
        }
        Ok(())
    }

    fn declare_variable(&mut self, variable: Declared<'a>) -> Result<(), Error> {
        let id = VariableId(self.variables.len());
        self.variables.push(variable);
        self.resolver.declare(variable.name, Meaning::Variable(id, variable.written.of_type()))
    }

    /// Takes the user's `value` for a constant that the program leaves undefined.
    fn define_constant(
        &mut self,
        name: &str,
        value: &str,
        warnings: &mut Vec<Notice>,
    ) -> Result<(), Error> {
        let option = self.wording.choose("the option `constants`", "--const");
        let constants = &self.syntax.constants;
        let Some(constant) = constants.iter().find(|constant| constant.name.text() == name) else {
            let flag = self.wording.choose("", "--const: ");
            let hint = did_you_mean(name, constants.iter().map(|constant| constant.name.text()));
            return Err(Error::input(format_args!("{flag}there is no constant `{name}`{hint}")));
        };
        if constant.value.is_some() {
            let message = format!("{option} cannot set `{name}`: the model already defines it");
            return Err(constant.name.error(message));
        }

        let origin = self.wording.choose("the constant", "--const");
        let source = Source::new(format_args!("{origin} {name}"), value);
        self.resolver.define(constant, &whole_expression(&source, warnings)?)
    }

    fn constants(&mut self) -> Result<Vec<(String, Constant)>, Error> {
        let mut constants = Vec::new();
        for constant in &self.syntax.constants {
            let value = match self.resolver.constant(constant)?.exact {
                Literal::Bool(value) => Constant::Bool(value),
                number => Constant::Number(number.into_real()),
            };
            constants.push((constant.name.text().to_owned(), value));
        }
        Ok(constants)
    }

    fn formulas(&mut self, scope: &mut Scope<'a>) -> Result<Vec<Named>, Error> {
        let mut formulas = Vec::new();
        for formula in &self.syntax.formulas {
            let term = self.resolver.term(&formula.body, scope)?;
            formulas.push(Named { name: formula.name.text().to_owned(), term });
        }
        Ok(formulas)
    }

    fn labels(&mut self, scope: &mut Scope<'a>) -> Result<Vec<Named>, Error> {
        let mut labels = Vec::new();
        let mut taken = HashSet::from(BUILT_IN_LABELS);
        for label in &self.syntax.labels {
            let name = &label.name.text;
            if !taken.insert(name) {
                let message = format!("the label \"{name}\" exists already");
                return Err(label.name.span.error(message));
            }
            let term = self.resolver.typed(&label.condition, Type::Bool, scope)?;
            labels.push(Named { name: name.clone(), term });
        }
        Ok(labels)
    }

    /// Adds each variable to `layout`, and gives their initial values.
    fn lay_out_variables(&mut self, layout: &mut Layout) -> Result<Vec<i64>, Error> {
        let mut initial_values = Vec::new();
        for variable in self.variables.clone() {
            if self.syntax.init.is_some()
                && let Some(own_init) = &variable.written.init
            {
                let message =
                    "a variable has no `init` of its own beside an `init … endinit` block";
                return Err(own_init.span.error(message));
            }
            initial_values.push(self.lay_out(variable, layout)?);
        }
        Ok(initial_values)
    }

    fn lay_out(&mut self, variable: Declared<'a>, layout: &mut Layout) -> Result<i64, Error> {
        let written = variable.written;
        let name = variable.name.text();
        let mut scope = match variable.owner {
            Some(instance) => Scope::new(&instance.renaming),
            None => Scope::default(),
        };

        let range = match &written.domain {
            Domain::Bool => 0..=1,
            Domain::Int => i32::MIN.into()..=i32::MAX.into(),
            Domain::Range { low, high } => {
                self.word(low, Type::Int, &mut scope)?..=self.word(high, Type::Int, &mut scope)?
            }
        };
        let initial = match (&written.init, &written.domain) {
            (Some(init), _) => self.word(init, written.of_type(), &mut scope)?,
            (None, Domain::Int) => 0,
            (None, _) => *range.start(),
        };

        let shown = format!("[{}..{}]", range.start(), range.end());
        if range.is_empty() {
            return Err(written.name.error(format_args!("the range {shown} of `{name}` is empty")));
        }
        if !range.contains(&initial) {
            let message = format!("`{name}` starts at {initial}, out of its range {shown}");
            return Err(written.name.error(message));
        }
        layout.add(name, written.of_type(), range);
        Ok(initial)
    }

    /// The value of a constant int or bool.
    fn word(&mut self, expr: &'a Expr, wanted: Type, scope: &mut Scope<'a>) -> Result<i64, Error> {
        let value = self.resolver.value(expr, wanted, scope)?;
        Ok(value.exact.word().expect("no double is wanted"))
    }

    /// Adds the commands of a module to the groups, and tells which group each action has.
    fn module(&mut self, instance: &'a Instance<'a>) -> Result<Alphabet<'a>, Error> {
        let mut scope = Scope::new(&instance.renaming);
        let mut alphabet = Alphabet { module: instance.name, groups: Default::default() };
        for written in &instance.body.commands {
            let action = written.action.as_ref().map(|action| scope.renamed(action).text());
            let group = *alphabet.groups.entry(action).or_insert_with(|| {
                self.groups.push(Vec::new());
                GroupId(self.groups.len() - 1)
            });

            let guard = self.resolver.typed(&written.guard, Type::Bool, &mut scope)?;
            let mut branches = Vec::new();
            for branch in &written.branches {
                branches.push(self.branch(branch, instance, &mut scope)?);
            }
            self.groups[group.0].push(Command { guard, branches, span: written.span.clone() });
        }
        Ok(alphabet)
    }

    fn branch(
        &mut self,
        written: &'a syntax::Branch,
        module: &Instance,
        scope: &mut Scope<'a>,
    ) -> Result<Branch, Error> {
        let probability = self.resolver.typed(&written.probability, Type::Rational, scope)?;

        let mut assignments = Vec::new();
        let mut updated = HashSet::new();
        for syntax::Assignment { variable: target, value } in &written.assignments {
            let name = scope.renamed(target).text();
            let Meaning::Variable(variable, of_type) = self.resolver.meaning(target, scope)? else {
                return Err(target.error(format_args!("`{name}` is no variable")));
            };
            if let Some(owner) = self.variables[variable.0].owner
                && owner.name.text() != module.name.text()
            {
                let message =
                    format!("`{name}` belongs to another module, and only that one may update it");
                return Err(target.error(message));
            }
            if !updated.insert(variable) {
                return Err(target.error(format_args!("`{name}` is updated twice")));
            }

            let span = target.to(&value.span);
            let value = self.resolver.typed(value, of_type, scope)?;
            assignments.push(Assignment { variable, value, span });
        }
        Ok(Branch { probability, assignments })
    }
}

/// Commands that synchronise must update different variables.
fn refuse_conflicts(
    synchronisation: &Synchronisation,
    groups: &[Vec<Command>],
) -> Result<(), Error> {
    let mut first_writers = HashMap::new();
    for &group in &synchronisation.groups {
        let branches = groups[group.0].iter().flat_map(|command| &command.branches);
        for assignment in branches.flat_map(|branch| &branch.assignments) {
            let first_writer = *first_writers.entry(assignment.variable).or_insert(group);
            if first_writer != group {
                let message =
                    "two modules that synchronise on one action both update this global variable";
                return Err(assignment.span.error(message));
            }
        }
    }
    Ok(())
}
