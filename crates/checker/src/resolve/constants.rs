//! Computes the constants of a property file, each after those that it uses.

use std::collections::HashMap;
use std::sync::Arc;

use hyperpctl_limits::Budget;
use hyperpctl_logic::{ConstantType, Expander, Expr, Kind, Language, PropertyFile};
use hyperpctl_model::{Constant, MarkovModel};
use hyperpctl_text::{Error, MAX_NESTING, TOO_DEEP, Wording};

use super::names::Names;
use super::resolver::Resolver;

const NOT_CONSTANT: &str = "a `const` is a constant number, `true` or `false`; use `let` for this";

/// The names of a model and a property file, with the file's constants computed and its definitions checked.
pub(crate) fn define_names(
    model: Arc<MarkovModel>,
    file: PropertyFile,
    budget: Budget,
    wording: Wording,
) -> Result<Names, Error> {
    let indices = file
        .constants
        .iter()
        .enumerate()
        .map(|(index, constant)| (constant.name.text.clone(), index));
    let indices = indices.collect();
    let names = Names::declared(model, file, budget)?;
    let mut computation = Computation { indices, names, wording };
    for index in 0..computation.indices.len() {
        computation.compute(index, &[])?;
    }

    let names = computation.names;
    let mut expander = Expander::new(&names.file.definitions, &names);
    for definition in &names.file.definitions {
        expander.check(definition)?;
    }
    Ok(names)
}

struct Computation {
    names: Names,
    /// The place of each of the file's constants among them.
    indices: HashMap<String, usize>,
    wording: Wording,
}

impl Computation {
    /// Computes the file's constant at `index`, for which those that are `waiting` wait.
    fn compute(&mut self, index: usize, waiting: &[usize]) -> Result<(), Error> {
        let declaration = &self.names.file.constants[index];
        let name = declaration.name.text.clone();
        let place = &declaration.name.span;
        if self.names.constants[&name].is_some() {
            return Ok(());
        }
        let Some(value) = &declaration.value else {
            let advice = self
                .wording
                .choose("give it a value".to_owned(), format!("give it with --const {name}=VALUE"));
            let undefined =
                place.error(format_args!("the constant `{name}` is undefined; {advice}"));
            // PRISM asks for the value only if a property uses it.
            if declaration.name.language != Language::Prism {
                return Err(undefined);
            }
            self.names.constants.insert(name, Some(Err(undefined)));
            return Ok(());
        };
        if waiting.contains(&index) {
            return Err(place.error(format_args!("`{name}` is recursive: it is defined by itself")));
        }
        if waiting.len() == MAX_NESTING {
            return Err(place.error(TOO_DEEP));
        }

        let declared_type = declaration.declared_type;
        let span = value.span.clone();
        let value = self.names.expand(value)?;
        let Some(used) = self.constants_in(&value) else {
            return Err(span.error(NOT_CONSTANT));
        };
        let waiting = [waiting, &[index]].concat();
        for other in used {
            self.compute(other, &waiting)?;
            if let Err(undefined) = self.names.constant(&self.names.file.constants[other].name) {
                self.names.constants.insert(name, Some(Err(undefined)));
                return Ok(());
            }
        }

        let Some(constant) = Resolver::closed(&self.names).typed(&value)?.into_constant() else {
            return Err(span.error(NOT_CONSTANT));
        };
        if let Some(wanted) = wanted_in_place_of(&constant, declared_type) {
            return Err(span.error(format_args!("by its type, `{name}` must be {wanted}")));
        }
        self.names.constants.insert(name, Some(Ok(constant)));
        Ok(())
    }

    /// The file's constants that `expr` uses; `None` if it has a `P`, `R` or `S`, and so is no constant.
    fn constants_in(&self, expr: &Expr) -> Option<Vec<usize>> {
        let mut used = Vec::new();
        let mut waiting = vec![expr];
        while let Some(expr) = waiting.pop() {
            match &expr.kind {
                _ if expr.is_measure() => return None,
                Kind::Apply(name, arguments) if arguments.is_empty() => {
                    used.extend(self.indices.get(&name.text))
                }
                _ => waiting.extend(expr.operands().into_iter().rev()),
            }
        }
        Some(used)
    }
}

/// What a constant of the `declared` type must be, in words, unless this `value` will do.
fn wanted_in_place_of(value: &Constant, declared: Option<ConstantType>) -> Option<&'static str> {
    match (declared?, value) {
        (ConstantType::Bool, Constant::Bool(_)) | (ConstantType::Double, Constant::Number(_)) => {
            None
        }
        (ConstantType::Int, Constant::Number(number))
            if number.as_rational().is_some_and(|number| number.is_int()) =>
        {
            None
        }
        (ConstantType::Bool, _) => Some("`true` or `false`"),
        (ConstantType::Double, _) => Some("a number"),
        (ConstantType::Int, _) => Some("a whole number"),
    }
}
