//! The grammar of declarations, modules and commands.

use hyperpctl_explore::{Literal, ModelType};
use hyperpctl_model::Type;
use hyperpctl_text::{Error, Source, Span, did_you_mean};

use super::parser::{Parsed, Parser};
use crate::syntax::{
    Assignment, Body, Branch, Command, Constant, Definition, Domain, Expr, Formula, Kind, Label,
    Module, Program, Rename, RewardItem, Rewarded, Rewards, Variable,
};

const KEYWORDS: [&str; 10] =
    ["dtmc", "mdp", "const", "formula", "label", "global", "module", "init", "system", "rewards"];
/// These are read, but never suggested.
const OLD_KEYWORDS: [&str; 4] = ["probabilistic", "nondeterministic", "prob", "rate"];
/// The types of model that are known only to be refused by name.
const OTHER_MODEL_TYPES: [&str; 12] = [
    "ctmc",
    "stochastic",
    "ctmdp",
    "ma",
    "pta",
    "pomdp",
    "popta",
    "smg",
    "stpg",
    "csg",
    "tptg",
    "lts",
];

/// Whether a program can start with `word`, as it can with `dtmc`, `const` or `module`.
pub fn starts_declaration(word: &str) -> bool {
    KEYWORDS.contains(&word) || OLD_KEYWORDS.contains(&word) || is_other_model_type(word)
}

/// Whether `word` is a type of model that is neither a DTMC nor an MDP, such as `ctmc`.
pub fn is_other_model_type(word: &str) -> bool {
    OTHER_MODEL_TYPES.contains(&word)
}

pub(crate) fn program(source: &Source) -> Parsed<Program> {
    let mut parser = Parser::new(source)?;
    let mut program = Program::default();
    while !parser.at_end() {
        parser.declaration(&mut program)?;
    }
    program.warnings = parser.warnings();
    Ok(program)
}

impl Parser<'_> {
    fn declaration(&mut self, program: &mut Program) -> Parsed<()> {
        let keyword = self.name("a declaration, such as `const` or `module`")?;
        match keyword.text() {
            "dtmc" | "probabilistic" => {
                set_once(&mut program.model_type, ModelType::Dtmc, "model type", &keyword)?;
            }
            "mdp" | "nondeterministic" => {
                set_once(&mut program.model_type, ModelType::Mdp, "model type", &keyword)?;
            }
            "const" => program.constants.push(self.constant(Type::Int)?),
            "prob" | "rate" => program.constants.push(self.constant(Type::Rational)?),
            "formula" => {
                let name = self.name("the formula's name")?;
                program.formulas.push(Formula { name, body: self.definition()? });
            }
            "label" => {
                let name = self.quoted()?;
                program.labels.push(Label { name, condition: self.definition()? });
            }
            "global" => program.globals.push(self.variable()?),
            "module" => program.modules.push(self.module()?),
            "init" => {
                set_once(&mut program.init, self.expression()?, "`init` block", &keyword)?;
                self.require("endinit")?;
            }
            "system" => program.systems.push(self.system(keyword)?),
            "rewards" => program.rewards.push(self.rewards()?),
            "observables" | "observable" => {
                return Err(other_model(&keyword, "observations (a POMDP)"));
            }
            "player" => return Err(other_model(&keyword, "players (a game)")),
            _ => return Err(no_declaration(&keyword)),
        }
        Ok(())
    }

    fn constant(&mut self, default_type: Type) -> Parsed<Constant> {
        let of_type = if self.take("int") {
            Type::Int
        } else if self.take("double") {
            Type::Rational
        } else if self.take("bool") {
            Type::Bool
        } else {
            default_type
        };
        let name = self.name("the constant's name")?;
        let value = if self.take(";") { None } else { Some(self.definition()?) };
        Ok(Constant { name, of_type, value })
    }

    /// `= value;`
    fn definition(&mut self) -> Parsed<Expr> {
        self.require("=")?;
        let value = self.expression()?;
        self.require(";")?;
        Ok(value)
    }

    /// `name : domain [init value];`
    fn variable(&mut self) -> Parsed<Variable> {
        let name = self.name("a variable, a command or `endmodule`")?;
        self.require(":")?;
        let domain = self.domain()?;
        let init = if self.take("init") { Some(self.expression()?) } else { None };
        self.require(";")?;
        Ok(Variable { name, domain, init })
    }

    fn domain(&mut self) -> Parsed<Domain> {
        if self.take("bool") {
            return Ok(Domain::Bool);
        }
        if self.take("int") {
            return Ok(Domain::Int);
        }
        if !self.take("[") {
            return Err(self.expected("`bool` or a range such as `[0..N]`"));
        }

        let low = Box::new(self.expression()?);
        self.require("..")?;
        let high = Box::new(self.expression()?);
        self.require("]")?;
        Ok(Domain::Range { low, high })
    }

    fn module(&mut self) -> Parsed<Module> {
        let name = self.name("the module's name")?;
        if self.take("=") {
            let base = self.name("the name of the module to copy")?;
            self.require("[")?;
            let renames = self.list("]", Self::rename)?;
            self.require("endmodule")?;
            return Ok(Module { name, definition: Definition::Copy { base, renames } });
        }

        let mut body = Body { variables: Vec::new(), commands: Vec::new() };
        while !self.take("endmodule") {
            if self.peek() == "[" {
                body.commands.push(self.command()?);
            } else {
                body.variables.push(self.variable()?);
            }
        }
        Ok(Module { name, definition: Definition::Written(body) })
    }

    /// `old = new`
    fn rename(&mut self) -> Parsed<Rename> {
        let old = self.name("a name to replace")?;
        self.require("=")?;
        Ok(Rename { old, new: self.name("a new name")? })
    }

    /// `[action] guard -> branch + …;`
    fn command(&mut self) -> Parsed<Command> {
        let start = self.here();
        let action = self.action()?;
        let guard = self.expression()?;
        self.require("->")?;

        let mut branches = vec![self.branch()?];
        while self.take("+") {
            branches.push(self.branch()?);
        }
        self.require(";")?;
        Ok(Command { action, guard, branches, span: self.since(&start) })
    }

    fn action(&mut self) -> Parsed<Option<Span>> {
        self.require("[")?;
        if self.take("]") {
            return Ok(None);
        }
        let action = self.name("an action or `]`")?;
        self.require("]")?;
        Ok(Some(action))
    }

    /// `[probability :] assignment & …`, where `true` stands for no assignment.
    fn branch(&mut self) -> Parsed<Branch> {
        let probability = self.probability()?;
        if self.take("true") {
            return Ok(Branch { probability, assignments: Vec::new() });
        }

        let mut assignments = vec![self.assignment()?];
        while self.take("&") {
            assignments.push(self.assignment()?);
        }
        Ok(Branch { probability, assignments })
    }

    fn probability(&mut self) -> Parsed<Expr> {
        if self.peek() == "[" {
            let message = "this probability is an interval; interval models cannot be checked";
            return Err(self.here().error(message));
        }

        let at_assignment = self.peek() == "(" && self.ahead(2) == "'";
        let at_empty_update = self.peek() == "true" && self.ahead(1) == ";";
        if at_assignment || at_empty_update {
            return Ok(Expr { kind: Kind::Literal(Literal::Int(1)), span: self.here() });
        }

        let probability = self.expression()?;
        self.require(":")?;
        Ok(probability)
    }

    /// `(variable' = value)`
    fn assignment(&mut self) -> Parsed<Assignment> {
        self.require("(")?;
        let variable = self.name("a variable to update")?;
        self.require("'")?;
        self.require("=")?;
        let value = self.expression()?;
        self.require(")")?;
        Ok(Assignment { variable, value })
    }

    fn rewards(&mut self) -> Parsed<Rewards> {
        let name = if self.at_quoted() { Some(self.quoted()?) } else { None };
        let mut items = Vec::new();
        while !self.take("endrewards") {
            items.push(self.reward_item()?);
        }
        Ok(Rewards { name, items })
    }

    fn reward_item(&mut self) -> Parsed<RewardItem> {
        let rewarded =
            if self.peek() == "[" { Rewarded::Choices(self.action()?) } else { Rewarded::States };
        let guard = self.expression()?;
        self.require(":")?;
        let value = self.expression()?;
        self.require(";")?;
        Ok(RewardItem { rewarded, guard, value })
    }
}

fn set_once<T>(slot: &mut Option<T>, value: T, what: &str, keyword: &Span) -> Parsed<()> {
    if slot.is_some() {
        return Err(keyword.error(format_args!("a program has at most one {what}")));
    }
    *slot = Some(value);
    Ok(())
}

/// The error for a `keyword` that starts nothing that can be read.
fn other_model(keyword: &Span, feature: &str) -> Error {
    keyword.error(format_args!("this model has {feature}; only a DTMC or an MDP can be checked"))
}

fn no_declaration(keyword: &Span) -> Error {
    let word = keyword.text();
    if !OTHER_MODEL_TYPES.contains(&word) {
        let hint = did_you_mean(word, KEYWORDS);
        return keyword.error(format_args!("`{word:.40}` starts no declaration{hint}"));
    }

    let model_type = if word == "stochastic" { "CTMC".to_owned() } else { word.to_uppercase() };
    keyword.error(format_args!(
        "this model's type is {model_type}; only a DTMC or an MDP can be checked"
    ))
}
