//! Texts in either language, ours or PRISM's.
//!
//! Text that is valid in our language is ours. Whether it is valid may depend on the model, as with
//! `filter(max, x)`, so a text that parses in both and looks like PRISM's keeps both readings.

use hyperpctl_text::{Error, Source};

use crate::file::{Namespace, PropertyFile};
use crate::resemblance::resembles_prism;
use crate::tree::{Expr, Kind, Language};
use crate::{native, prism};

/// A property file in either language.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Document {
    /// Its constants and definitions, without the properties.
    pub declarations: PropertyFile,
    /// Its properties, in the order written.
    pub statements: Vec<Statement>,
    /// What is read in a way that the writer may not expect.
    pub warnings: Vec<String>,
}

/// One property, formula or term in either language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// Its name, or else its text.
    pub name: String,
    /// What it means.
    pub reading: Reading,
    /// What it means as a property of PRISM's, if the first reading is ours and does not fit the model.
    pub second_reading: Option<Reading>,
    /// What is read in a way that the writer may not expect, unless its [`Document`] tells.
    pub warnings: Vec<String>,
}

/// The meaning of a text in one language.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The formula or term.
    pub expr: Expr,
    /// For a property of PRISM's that is no filter: the formula that picks the initial states. Both
    /// have the free variable [`crate::STATE`].
    pub initial: Option<Expr>,
}

impl Document {
    /// Parses a property file. If neither language reads it, the error is that of the one it resembles.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let ours = PropertyFile::parse(source).map(|file| Self::of(file, Reading::of_ours));
        if !resembles_prism(source) {
            return ours;
        }

        let theirs = prism::parse_file(source).map(|read| Self {
            warnings: read.warnings,
            ..Self::of(read.content, Reading::of_prism)
        });
        match (ours, theirs) {
            (Ok(ours), Ok(theirs)) => Ok(ours.with_second_readings(theirs)),
            (Ok(ours), Err(_)) => Ok(ours),
            (Err(_), theirs) => theirs,
        }
    }

    fn of(mut file: PropertyFile, read: fn(Expr) -> Reading) -> Self {
        let mut statements = Vec::new();
        for property in file.properties.drain(..) {
            statements.push(Statement::new(property.name, read(property.formula)));
        }
        Self { declarations: file, statements, warnings: Vec::new() }
    }

    /// Adds the readings of the same text in PRISM's language, and the names by which they refer to
    /// each other. Such a text has no other definitions.
    fn with_second_readings(mut self, theirs: Self) -> Self {
        // PRISM needs no `;`, so it may split the text differently.
        if self.statements.len() != theirs.statements.len() {
            return self;
        }

        for (ours, theirs) in self.statements.iter_mut().zip(theirs.statements) {
            ours.second_reading = Some(theirs.reading);
        }
        // Its constants are PRISM's too, and so need a value only if they are used.
        for constant in &mut self.declarations.constants {
            constant.name.language = Language::Prism;
        }
        let definitions = theirs.declarations.definitions.into_iter();
        self.declarations
            .definitions
            .extend(definitions.filter(|named| named.namespace == Namespace::Property));
        self
    }
}

impl Statement {
    /// Parses one property, formula or term, whose text is its name. If neither language reads it,
    /// the error is that of the one it resembles.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let ours = native::parse(source)
            .map(|expr| Self::new(source.text().to_owned(), Reading::of_ours(expr)));
        if !resembles_prism(source) {
            return ours;
        }

        match (ours, Self::parse_prism(source)) {
            (Ok(ours), Ok(theirs)) => Ok(Self { second_reading: Some(theirs.reading), ..ours }),
            (Ok(ours), Err(_)) => Ok(ours),
            (Err(_), theirs) => theirs,
        }
    }

    /// Parses one expression of PRISM's, even if it is valid in our language too.
    pub fn parse_prism(source: &Source) -> Result<Self, Error> {
        let read = prism::parse(source)?;
        Ok(Self {
            warnings: read.warnings,
            ..Self::new(source.text().to_owned(), Reading::of_prism(read.content))
        })
    }

    fn new(name: String, reading: Reading) -> Self {
        Self { name, reading, second_reading: None, warnings: Vec::new() }
    }
}

impl Reading {
    fn of_ours(expr: Expr) -> Self {
        Self { expr, initial: None }
    }

    fn of_prism(expr: Expr) -> Self {
        let initial = if is_filter(&expr) { None } else { Some(prism::initial(&expr.span)) };
        Self { expr, initial }
    }

    /// The formula that it holds; if it is about the initial states, in all of them.
    pub fn claim(&self) -> Expr {
        match &self.initial {
            Some(initial) => prism::for_all(initial.clone(), self.expr.clone(), &self.expr.span),
            None => self.expr.clone(),
        }
    }
}

/// Whether a translated property is one filter with one value for the whole model.
fn is_filter(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::OverStates(..) | Kind::Quantify(..) => true,
        // An average is a quotient of two sums that were written as one filter.
        Kind::Product(factors) => factors[0].1.span.text() == expr.span.text(),
        _ => false,
    }
}
