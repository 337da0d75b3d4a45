//! A program as it was written. A name is the [`Span`] that spells it.

use hyperpctl_explore::{Binary, Literal, ModelType, Unary};
use hyperpctl_model::{Notice, Type};
use hyperpctl_text::Span;

#[derive(Default)]
pub(crate) struct Program {
    /// Without one, the program is an MDP.
    pub(crate) model_type: Option<ModelType>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) labels: Vec<Label>,
    pub(crate) globals: Vec<Variable>,
    pub(crate) modules: Vec<Module>,
    pub(crate) init: Option<Expr>,
    pub(crate) systems: Vec<System>,
    pub(crate) rewards: Vec<Rewards>,
    pub(crate) warnings: Vec<Notice>,
}

pub(crate) struct Constant {
    pub(crate) name: Span,
    pub(crate) of_type: Type,
    pub(crate) value: Option<Expr>,
}

pub(crate) struct Formula {
    pub(crate) name: Span,
    pub(crate) body: Expr,
}

/// A name in quotes.
pub(crate) struct Quoted {
    pub(crate) text: String,
    pub(crate) span: Span,
}

pub(crate) struct Label {
    pub(crate) name: Quoted,
    pub(crate) condition: Expr,
}

pub(crate) struct Variable {
    pub(crate) name: Span,
    pub(crate) domain: Domain,
    pub(crate) init: Option<Expr>,
}

impl Variable {
    pub(crate) fn of_type(&self) -> Type {
        match self.domain {
            Domain::Bool => Type::Bool,
            Domain::Int | Domain::Range { .. } => Type::Int,
        }
    }
}

pub(crate) enum Domain {
    Bool,
    /// `int`: 32 bits, as in PRISM.
    Int,
    Range {
        low: Box<Expr>,
        high: Box<Expr>,
    },
}

pub(crate) struct Module {
    pub(crate) name: Span,
    pub(crate) definition: Definition,
}

pub(crate) enum Definition {
    Written(Body),
    /// `= base [old=new, …]`
    Copy {
        base: Span,
        renames: Vec<Rename>,
    },
}

pub(crate) struct Rename {
    pub(crate) old: Span,
    pub(crate) new: Span,
}

pub(crate) struct Body {
    pub(crate) variables: Vec<Variable>,
    pub(crate) commands: Vec<Command>,
}

pub(crate) struct Command {
    pub(crate) action: Option<Span>,
    pub(crate) guard: Expr,
    pub(crate) branches: Vec<Branch>,
    pub(crate) span: Span,
}

pub(crate) struct Branch {
    pub(crate) probability: Expr,
    pub(crate) assignments: Vec<Assignment>,
}

pub(crate) struct Assignment {
    pub(crate) variable: Span,
    pub(crate) value: Expr,
}

/// A block `rewards … endrewards`.
pub(crate) struct Rewards {
    pub(crate) name: Option<Quoted>,
    pub(crate) items: Vec<RewardItem>,
}

/// `guard : value;`, perhaps after `[action]`.
pub(crate) struct RewardItem {
    pub(crate) rewarded: Rewarded,
    pub(crate) guard: Expr,
    pub(crate) value: Expr,
}

/// What earns the reward of an item.
pub(crate) enum Rewarded {
    States,
    /// The choices with this action, or those without any.
    Choices(Option<Span>),
}

/// A block `system … endsystem`.
pub(crate) struct System {
    pub(crate) keyword: Span,
    pub(crate) name: Option<Quoted>,
    pub(crate) process: Process,
}

impl System {
    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_ref().map(|name| name.text.as_str())
    }
}

pub(crate) enum Process {
    Module(Span),
    /// The process of the system with this name.
    System(Quoted),
    /// The processes are composed from the left.
    Parallel {
        first: Box<Process>,
        rest: Vec<(Synchronise, Process)>,
    },
    /// `inner / {action, …}`
    Hide {
        inner: Box<Process>,
        actions: Vec<Span>,
    },
    /// `inner {old<-new, …}`
    Rename {
        inner: Box<Process>,
        renames: Vec<Rename>,
    },
}

/// The actions that two processes must perform together.
pub(crate) enum Synchronise {
    /// `||`: those that both have.
    Shared,
    /// `|[a,b]|`: these; `|||` lists none.
    On(Vec<Span>),
}

pub(crate) struct Expr {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

pub(crate) enum Kind {
    Literal(Literal),
    Name,
    Unary(Unary, Box<Expr>),
    /// Operators applied from the left. It is flat, so that its length is not nesting.
    Fold {
        first: Box<Expr>,
        rest: Vec<(Binary, Expr)>,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// The function stays a name, since a copy of the module may rename it.
    Call {
        function: Span,
        arguments: Vec<Expr>,
    },
}
