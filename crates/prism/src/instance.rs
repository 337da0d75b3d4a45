//! Modules that are copies of others, traced back to the text that they share.

use std::collections::{HashMap, HashSet};

use hyperpctl_explore::warning;
use hyperpctl_model::Notice;
use hyperpctl_text::{Error, MAX_NESTING, Span, TOO_DEEP, did_you_mean};

use crate::syntax::{Body, Definition, Module, Program, Rename};

/// The replacements that make a module from a text. They all apply at once.
#[derive(Clone, Default)]
pub(crate) struct Renaming<'a> {
    new_names: HashMap<&'a str, &'a Span>,
}

impl<'a> Renaming<'a> {
    fn of(renames: &'a [Rename]) -> Result<Self, Error> {
        let mut new_names = HashMap::new();
        for Rename { old, new } in renames {
            if new_names.insert(old.text(), new).is_some() {
                return Err(old.error(format_args!("`{}` is renamed twice", old.text())));
            }
        }
        Ok(Self { new_names })
    }

    pub(crate) fn apply(&self, name: &'a Span) -> &'a Span {
        self.new_names.get(name.text()).copied().unwrap_or(name)
    }

    /// This renaming followed by `next`.
    fn then(&self, next: &Self) -> Self {
        let mut both = next.clone();
        for (&old, &new) in &self.new_names {
            both.new_names.insert(old, next.apply(new));
        }
        both
    }
}

/// A module, as the text that it has or copies.
pub(crate) struct Instance<'a> {
    pub(crate) name: &'a Span,
    pub(crate) body: &'a Body,
    pub(crate) renaming: Renaming<'a>,
}

/// The instance of each of `modules`.
pub(crate) fn instances(modules: &[Module]) -> Result<Vec<Instance<'_>>, Error> {
    let mut by_name = HashMap::new();
    for module in modules {
        let name = module.name.text();
        if by_name.insert(name, module).is_some() {
            return Err(module.name.error(format_args!("the module `{name}` is declared twice")));
        }
    }

    let catalogue = Catalogue { modules, by_name };
    modules.iter().map(|module| catalogue.instance(module)).collect()
}

struct Catalogue<'a> {
    modules: &'a [Module],
    by_name: HashMap<&'a str, &'a Module>,
}

/// One step from a module to its copy.
struct Copy<'a> {
    name: &'a Span,
    renames: &'a [Rename],
}

impl<'a> Catalogue<'a> {
    fn instance(&self, module: &'a Module) -> Result<Instance<'a>, Error> {
        // A copy may be of a copy, so the way to the text can have many steps.
        let mut copies = Vec::new();
        let mut current = module;
        let body = loop {
            let (base, renames) = match &current.definition {
                Definition::Written(body) => break body,
                Definition::Copy { base, renames } => (base, renames),
            };
            // With more steps than modules, some module was met twice.
            if copies.len() == self.modules.len() {
                let name = base.text();
                return Err(base.error(format_args!("`{name}` is cyclic: it is a copy of itself")));
            }
            if copies.len() == MAX_NESTING {
                return Err(module.name.error(TOO_DEEP));
            }
            copies.push(Copy { name: &current.name, renames });
            current = self.find(base)?;
        };

        let mut renaming = Renaming::default();
        for copy in copies.iter().rev() {
            let step = Renaming::of(copy.renames)?;
            for variable in &body.variables {
                let name = renaming.apply(&variable.name).text();
                if !step.new_names.contains_key(name) {
                    let message = format!("this copy must rename the variable `{name}`");
                    return Err(copy.name.error(message));
                }
            }
            renaming = renaming.then(&step);
        }
        Ok(Instance { name: &module.name, body, renaming })
    }

    fn find(&self, written: &Span) -> Result<&'a Module, Error> {
        let name = written.text();
        if let Some(module) = self.by_name.get(name) {
            return Ok(module);
        }
        let hint = did_you_mean(name, self.modules.iter().map(|module| module.name.text()));
        Err(written.error(format_args!("`{name}` is no module{hint}")))
    }
}

/// A warning about the first formula that a copy renames. As in PRISM, formulas are expanded before
/// a module is copied, so that does nothing.
pub(crate) fn renamed_formula_warning(program: &Program) -> Option<Notice> {
    let formulas: HashSet<&str> =
        program.formulas.iter().map(|formula| formula.name.text()).collect();

    for module in &program.modules {
        let Definition::Copy { renames, .. } = &module.definition else { continue };
        if let Some(rename) = renames.iter().find(|rename| formulas.contains(rename.old.text())) {
            let message = format!(
                "renaming the formula `{}` has no effect, since it is expanded first; rename what \
                 it uses",
                rename.old.text()
            );
            return Some(warning(&rename.old, message));
        }
    }
    None
}
