//! `v in RANGE` on its own, as `eval --over` takes it.

use hyperpctl_text::{Error, Source};

use super::binders::range;
use super::formula::GRAMMAR;
use crate::operators::Fold;
use crate::parser::Parser;
use crate::tree::{Expr, Kind, Name, Range};

/// A variable with the range of its values.
#[derive(Clone, Debug)]
pub struct Over {
    variable: Name,
    range: Range,
}

impl Over {
    /// Parses `v in RANGE`.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let mut parser = Parser::new(source, GRAMMAR)?;
        let variable = parser.cursor.name("a name, as in `v in [0..7]`")?;
        parser.cursor.require("in")?;
        let range = range(&mut parser)?;
        parser.finish()?;
        Ok(Self { variable, range })
    }

    /// The variable.
    pub fn variable(&self) -> &Name {
        &self.variable
    }

    /// A [`Kind::Ranged`] around `body`, so that the expansion finds the variable bound there.
    pub fn around(&self, body: Expr) -> Expr {
        let span = body.span.clone();
        let range = Box::new(self.range.clone());
        Expr { kind: Kind::Ranged(Fold::Sum, self.variable.clone(), range, Box::new(body)), span }
    }
}
