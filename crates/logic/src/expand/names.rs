//! What a name stands for in a formula that is being expanded.

use hyperpctl_text::{Error, Span, did_you_mean};

use super::expander::{Expanded, Expander};
use super::scope::Scope;
use crate::file::{Definition, Namespace};
use crate::lexer::{RESERVED, leading_word};
use crate::operators::Function;
use crate::tree::{Expr, Kind, Language, Name, Path};

impl<'a> Expander<'a> {
    /// Expands a name that is applied to nothing: the variable of a range, a definition or a constant.
    pub(super) fn bare_name(&mut self, name: &Name, span: Span, scope: &mut Scope) -> Expanded {
        if let Some(variable) = scope.ranged(name) {
            return Ok(Expr { kind: Kind::Apply(variable, Vec::new()), span });
        }

        // A range around the use of a definition must not capture a name in its body.
        let name = scope.choice(name);
        if self.ranged.contains(&name.text)
            && self.definition(Namespace::Plain, &name.text).is_none()
        {
            return Err(name.span.error(format_args!(
                "there is no constant `{name}`; a `let` does not see the variable of a range around its use"
            )));
        }
        self.apply(&name, &[], span, scope)
    }

    /// Expands `name(arguments)`: a built-in function of constants, a definition, or an atom.
    pub(super) fn apply(
        &mut self,
        name: &Name,
        arguments: &[Name],
        span: Span,
        scope: &mut Scope,
    ) -> Expanded {
        if let Some(function) = self.called_function(name, arguments, scope) {
            let mut terms = Vec::new();
            for argument in arguments {
                terms.push(self.expr(&Expr::constant(argument.clone()), scope)?);
            }
            return Expr::call(function, terms, span);
        }

        let mut states = Vec::with_capacity(arguments.len());
        for argument in arguments {
            states.push(self.state_variable(argument, scope)?);
        }
        match self.applied_definition(name) {
            Some(definition) if !self.means_structure(name, &states, definition) => {
                self.unfold(definition, states, &span)
            }
            _ => Ok(Expr { kind: Kind::Apply(name.clone(), states), span }),
        }
    }

    /// The probability of a `path`, if that is `w(s)` for a sequence of observations. In quotes, `w` is
    /// still the model's label.
    pub(super) fn shows(&self, path: &Path, scope: &Scope) -> Expanded<Option<Kind>> {
        let Path::Formula(Expr { kind: Kind::Apply(name, arguments), .. }) = path else {
            return Ok(None);
        };
        let ([run], false) = (&arguments[..], name.quoted) else {
            return Ok(None);
        };
        if let Some(sequence) = scope.sequence(name) {
            return Ok(Some(Kind::Shows(sequence, self.state_variable(run, scope)?)));
        }

        let meant = scope.choice(name);
        let is_known =
            self.vocabulary.has_atom(&meant.text) || self.applied_definition(&meant).is_some();
        if self.sequences.contains(&meant.text) && !is_known {
            return Err(name.span.error(format_args!(
                "the sequence `{name}` is not known here; a `let` does not see it, and the body of a \
                 `sum`, `max` or `min` ends at a comparison or a `?`, unless it is in parentheses"
            )));
        }
        Ok(None)
    }

    /// Whether `name(states)` is a reward structure, although `definition` has that name too. It is
    /// if the name stands in quotes, or if the definition cannot be meant.
    fn means_structure(&self, name: &Name, states: &[Name], definition: &Definition) -> bool {
        if !self.is_in_reward || states.len() != 1 || !self.vocabulary.has_reward(&name.text) {
            return false;
        }
        name.quoted || definition.parameters.len() != 1 || self.is_active(definition)
    }

    /// The built-in function that `name(arguments)` calls, if any. A definition or an atom of the
    /// same name comes first; for some functions, only unless every argument is a term.
    fn called_function(&self, name: &Name, arguments: &[Name], scope: &Scope) -> Option<Function> {
        let function = name.function()?;
        if arguments.is_empty() {
            return None;
        }

        let is_defined = self.definition(Namespace::Plain, &name.text).is_some();
        let is_of_model =
            self.vocabulary.has_atom(&name.text) || self.vocabulary.has_reward(&name.text);
        let is_taken = is_defined || (is_of_model && arguments.len() == 1);
        if !is_taken {
            return Some(function);
        }

        let is_term = |argument| scope.state(argument).is_none() && self.has_value(argument, scope);
        if function.yields_to_any_name() || !arguments.iter().all(is_term) {
            None
        } else {
            Some(function)
        }
    }

    /// The bound state variable that `expr` is. A name that is also a constant stays the constant.
    pub(super) fn bound_state(&self, expr: &Expr, scope: &Scope) -> Option<Name> {
        let name = expr.as_bare_name()?;
        if self.has_value(name, scope) { None } else { scope.state(&scope.choice(name)) }
    }

    /// Whether `name` stands for a constant, a definition or the variable of a range.
    fn has_value(&self, name: &Name, scope: &Scope) -> bool {
        if scope.ranged(name).is_some() {
            return true;
        }
        let text = scope.choice(name).text;
        self.vocabulary.has_constant(&text) || self.definition(Namespace::Plain, &text).is_some()
    }

    /// What a state variable is called after the expansion. Only outside definitions may it be free.
    pub(super) fn state_variable(&self, name: &Name, scope: &Scope) -> Expanded<Name> {
        if let Some(bound) = scope.state(name) {
            return Ok(bound);
        }

        match self.active.last() {
            None => Ok(name.clone()),
            Some(definition) => Err(name.span.error(format_args!(
                "the state variable `{}` is neither quantified nor a parameter of `{}`",
                name.text, definition.name.text
            ))),
        }
    }

    /// The body of `definition` for these `states`. Its use stands at `usage`.
    fn unfold(&mut self, definition: &'a Definition, states: Vec<Name>, usage: &Span) -> Expanded {
        let name = &definition.name.text;
        if self.is_active(definition) {
            return Err(usage.error(format_args!("`{name}` is recursive: it is defined by itself")));
        }

        let wanted = definition.parameters.len();
        let given = states.len();
        if given != wanted {
            return Err(
                usage.error(format_args!("`{name}` takes {wanted} state variable(s), not {given}"))
            );
        }

        self.active.push(definition);
        let body = self.expr(&definition.body, &mut Scope::of_call(&definition.parameters, states));
        self.active.pop();
        body
    }

    /// Refuses `G(s)` and `P(s)`, which read as operators before a constant `s` that does not exist.
    pub(super) fn refuse_operator_as_name(&self, expr: &Expr, scope: &Scope) -> Expanded<()> {
        let (operator, rest) = expr.span.text().split_at_checked(1).unwrap_or_default();
        let Some(rest) = rest.strip_prefix('(') else {
            return Ok(());
        };
        let word = leading_word(rest);
        let is_applied =
            word.starts_with(char::is_alphabetic) && rest[word.len()..].starts_with(')');
        if !matches!(operator, "X" | "F" | "G" | "P") || !is_applied || RESERVED.contains(&word) {
            return Ok(());
        }

        let language = Language::HyperPctl;
        let argument =
            Name { text: word.to_owned(), quoted: false, language, span: expr.span.clone() };
        let is_atom = scope.state(&argument).is_none()
            && self.vocabulary.has_atom(&scope.choice(&argument).text);
        if is_atom || self.has_value(&argument, scope) {
            return Ok(());
        }
        Err(expr.span.error(format_args!(
            "there is no constant `{word}`, and `{operator}` is reserved; as a name, write `\"{operator}\"({word})`"
        )))
    }

    /// Expands a name in a property of PRISM's, whose current state is that of `variable`.
    pub(super) fn in_state(
        &mut self,
        name: &Name,
        variable: &Name,
        span: Span,
        scope: &Scope,
    ) -> Expanded {
        let state = self.state_variable(variable, scope)?;
        let definition = if name.quoted {
            self.label_or_property(name)
        } else {
            self.definition(Namespace::Plain, &name.text)
        };
        if let Some(definition) = definition {
            let states = if definition.parameters.is_empty() { Vec::new() } else { vec![state] };
            return self.unfold(definition, states, &span);
        }

        if self.is_in_bound
            && let Some(value) = self.vocabulary.only_value(name)
        {
            return Ok(Expr { kind: Kind::Number(value), span });
        }

        let states = if name.quoted {
            vec![state]
        } else if self.vocabulary.has_constant(&name.text) {
            Vec::new()
        } else if self.vocabulary.has_atom(&name.text) {
            vec![state]
        } else {
            return Err(self.unknown_identifier(name));
        };
        Ok(Expr { kind: Kind::Apply(name.clone(), states), span })
    }

    /// The definition that a quoted name of PRISM's refers to, unless it is a label of the model.
    fn label_or_property(&self, name: &Name) -> Option<&'a Definition> {
        if self.vocabulary.has_label(&name.text) {
            return None;
        }
        if let Some(label) = self.definition(Namespace::Label, &name.text) {
            return Some(label);
        }

        // In `"goal": P=? [ F "goal" ]` a label is meant, even if there is none.
        match self.definition(Namespace::Property, &name.text) {
            Some(property)
                if !self.active.last().is_some_and(|&last| std::ptr::eq(last, property)) =>
            {
                Some(property)
            }
            _ => self.definition(Namespace::Plain, &name.text),
        }
    }

    fn unknown_identifier(&self, name: &Name) -> Error {
        let mut known = self.vocabulary.unquoted_names();
        for &(namespace, defined) in self.definitions.keys() {
            if namespace == Namespace::Plain {
                known.push(defined);
            }
        }
        known.sort_unstable();

        let hint = match self.label_or_property(name) {
            Some(_) => format!("; a label or a property stands in quotes, `\"{name}\"`"),
            None => did_you_mean(&name.text, known),
        };
        name.span.error(format_args!(
            "there is no variable, constant or formula `{:.80}`{hint}",
            name.text
        ))
    }

    /// The definition that `name(…)` uses. A label that a file of PRISM's defines is one too.
    fn applied_definition(&self, name: &Name) -> Option<&'a Definition> {
        let plain = self.definition(Namespace::Plain, &name.text);
        let label = self.definition(Namespace::Label, &name.text);
        if name.quoted && self.vocabulary.has_label(&name.text) {
            label
        } else if name.quoted {
            label.or(plain)
        } else if self.vocabulary.has_atom(&name.text) || self.vocabulary.has_constant(&name.text) {
            plain
        } else {
            plain.or(label)
        }
    }

    fn definition(&self, namespace: Namespace, name: &str) -> Option<&'a Definition> {
        self.definitions.get(&(namespace, name)).copied()
    }

    fn is_active(&self, definition: &Definition) -> bool {
        self.active.iter().any(|&active| std::ptr::eq(active, definition))
    }
}
