//! Terms as closures over packed states. Whatever involves a double is computed once for each
//! value of the variables that it reads.

use std::cell::RefCell;

use hyperpctl_model::Type;
use hyperpctl_text::with_stack;

use super::evaluate::Mode;
use super::memo::Memo;
use super::operator::{Binary, Unary};
use super::{Equality, Shape, Term, conjuncts};
use crate::fault::Fault;
use crate::layout::{Field, Layout};

/// Gives the word of a term in a state, or `None` where it has no value.
type Code<'a> = Box<dyn Fn(&[u64]) -> Option<i64> + 'a>;

/// An int or a bool, compiled.
pub(crate) struct Compiled<'a> {
    code: Code<'a>,
    term: &'a Term,
    layout: &'a Layout,
    mode: Mode,
}

impl<'a> Compiled<'a> {
    pub(crate) fn new(term: &'a Term, layout: &'a Layout, mode: Mode) -> Self {
        Self { code: compile(term, layout, mode), term, layout, mode }
    }

    #[inline]
    pub(crate) fn word(&self, state: &[u64]) -> Result<i64, Fault> {
        match (self.code)(state) {
            Some(word) => Ok(word),
            // The code does not say why there is no value, but walking the tree does.
            None => self.term.word(&self.layout.unpack(state), self.mode),
        }
    }
}

/// A conjunction of equalities on the variables of one block. It holds if the `mask` of that block
/// shows these `bits`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cube {
    pub(crate) block: usize,
    pub(crate) mask: u64,
    pub(crate) bits: u64,
}

impl Cube {
    /// Adds `equality` if it fits in, and tells whether it does.
    pub(crate) fn absorb(&mut self, equality: Equality, layout: &Layout) -> bool {
        let field = layout.field(equality.variable);
        let Some(bits) = field.bits(equality.word) else { return false };
        let is_first = self.mask == 0;
        let fits_in = self.block == field.block && self.mask & field.mask == 0;
        if !is_first && !fits_in {
            return false;
        }

        self.block = field.block;
        self.mask |= field.mask;
        self.bits |= bits;
        true
    }
}

enum Conjunct<'a> {
    /// One like `x < 5`, which needs no call.
    Within {
        field: Field,
        least: i64,
        greatest: i64,
    },
    Other(Compiled<'a>),
}

impl<'a> Conjunct<'a> {
    fn new(term: &'a Term, layout: &'a Layout, mode: Mode) -> Self {
        Self::within(term, layout).unwrap_or_else(|| Self::Other(Compiled::new(term, layout, mode)))
    }

    /// `None` unless `term` confines a variable to an interval.
    fn within(term: &Term, layout: &Layout) -> Option<Self> {
        let Shape::Fold { first, rest } = &term.shape else { return None };
        let [(operator, right)] = &rest[..] else { return None };
        let field = layout.field(first.as_variable()?);
        let bound = right.as_word()?;
        let interval = match operator {
            Binary::Less => i64::MIN..=bound.checked_sub(1)?,
            Binary::AtMost => i64::MIN..=bound,
            Binary::Equal => bound..=bound,
            Binary::AtLeast => bound..=i64::MAX,
            Binary::Greater => bound.checked_add(1)?..=i64::MAX,
            _ => return None,
        };
        Some(Self::Within { field, least: *interval.start(), greatest: *interval.end() })
    }

    #[inline]
    fn holds(&self, state: &[u64]) -> Result<bool, Fault> {
        match self {
            Self::Within { field, least, greatest } => {
                Ok((*least..=*greatest).contains(&field.get(state)))
            }
            Self::Other(conjunct) => Ok(conjunct.word(state)? != 0),
        }
    }
}

/// A condition whose conjuncts of the form `x = 3`, within one block, are a single comparison.
pub(crate) struct Guard<'a> {
    cube: Cube,
    other_conjuncts: Vec<Conjunct<'a>>,
}

impl<'a> Guard<'a> {
    pub(crate) fn new(term: &'a Term, layout: &'a Layout, mode: Mode) -> Self {
        let mut guard = Self { cube: Cube::default(), other_conjuncts: Vec::new() };
        for conjunct in conjuncts(term) {
            let is_absorbed = match conjunct.as_equality() {
                Some(equality) => guard.cube.absorb(equality, layout),
                None => false,
            };
            if !is_absorbed {
                guard.other_conjuncts.push(Conjunct::new(conjunct, layout, mode));
            }
        }
        guard
    }

    /// Where this fails, the guard is false, whatever its other conjuncts are.
    pub(crate) fn cube(&self) -> Cube {
        self.cube
    }

    #[inline]
    pub(crate) fn holds(&self, state: &[u64]) -> Result<bool, Fault> {
        if state[self.cube.block] & self.cube.mask != self.cube.bits {
            return Ok(false);
        }
        for conjunct in &self.other_conjuncts {
            if !conjunct.holds(state)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn compile<'a>(term: &'a Term, layout: &'a Layout, mode: Mode) -> Code<'a> {
    if term.shape.operands().iter().any(|operand| operand.of_type == Type::Rational) {
        return memoised(term, layout, mode);
    }

    with_stack(|| -> Code<'a> {
        match &term.shape {
            Shape::Constant(constant) => {
                let word = constant.exact.word();
                Box::new(move |_| word)
            }
            Shape::Variable(variable, _) => {
                let field = layout.field(*variable);
                Box::new(move |state| Some(field.get(state)))
            }
            Shape::Unary(operator, operand) => unary(*operator, compile(operand, layout, mode)),
            Shape::If { condition, then, otherwise } => {
                let condition = compile(condition, layout, mode);
                let then = compile(then, layout, mode);
                let otherwise = compile(otherwise, layout, mode);
                Box::new(move |state| match condition(state)? {
                    1 => then(state),
                    _ => otherwise(state),
                })
            }
            Shape::Fold { first, rest } => fold(first, rest, layout, mode),
        }
    })
}

/// Code that walks the tree, but only for values of the variables that it has not seen.
fn memoised<'a>(term: &'a Term, layout: &'a Layout, mode: Mode) -> Code<'a> {
    let memo = RefCell::new(Memo::new(&term.variables, layout));
    Box::new(move |state| {
        memo.borrow_mut().get(state, || term.word(&layout.unpack(state), mode)).ok()
    })
}

fn unary(operator: Unary, operand: Code) -> Code {
    match operator {
        Unary::Not => Box::new(move |state| Some(1 - operand(state)?)),
        Unary::Negate => Box::new(move |state| operand(state)?.checked_neg()),
        // The operand is an int, which is whole already.
        Unary::Floor | Unary::Ceil | Unary::Round => operand,
    }
}

fn fold<'a>(
    first: &'a Term,
    rest: &'a [(Binary, Term)],
    layout: &'a Layout,
    mode: Mode,
) -> Code<'a> {
    // Most operations look like `x + 1` or `x < N`, and those need no calls for their operands.
    if let [(operator, right)] = rest
        && let Some(variable) = first.as_variable()
        && let Some(right) = right.as_word()
    {
        let operator = *operator;
        let field = layout.field(variable);
        return Box::new(move |state| operator.on_words(field.get(state), right));
    }

    let first = compile(first, layout, mode);
    let rest: Vec<(Binary, Code)> =
        rest.iter().map(|(operator, right)| (*operator, compile(right, layout, mode))).collect();
    Box::new(move |state| {
        let mut left = first(state)?;
        for (operator, right) in &rest {
            if !operator.is_decided_by(left) {
                left = operator.on_words(left, right(state)?)?;
            }
        }
        Some(left)
    })
}
