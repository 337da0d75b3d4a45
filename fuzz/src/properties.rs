//! The reader of property files, ours and PRISM's.

use hyperpctl_limits::Budget;
use hyperpctl_logic::{Document, Expander, Expr, PropertyFile, Vocabulary, parse};
use hyperpctl_text::Source;

/// Stands for a model, in which a fuzzer easily finds names of every kind.
struct ByLength;

impl Vocabulary for ByLength {
    fn has_atom(&self, name: &str) -> bool {
        name.len() > 2
    }

    fn has_constant(&self, name: &str) -> bool {
        name.len() == 2
    }

    fn has_reward(&self, name: &str) -> bool {
        name.len() == 1
    }

    fn has_label(&self, name: &str) -> bool {
        name.len() > 3
    }
}

/// Any bytes give an error or properties that expand, and those in our language print as they parse.
pub fn read_properties(bytes: &[u8]) {
    // With this name, a text that our parser refuses goes on to PRISM's unless it looks like ours.
    let Ok(source) = Source::decode("input.props", bytes.to_vec(), &Budget::default()) else {
        return;
    };

    if let Ok(document) = Document::parse(&source) {
        expand_all(&document);
    }
    if let Ok(file) = PropertyFile::parse(&source) {
        for property in &file.properties {
            assert_reads_back(&property.formula);
        }
    }
}

/// Expansion may fail, but neither it nor the printing of its result may panic.
fn expand_all(document: &Document) {
    let mut expander = Expander::new(&document.declarations.definitions, &ByLength);
    for statement in &document.statements {
        for reading in [&statement.reading].into_iter().chain(&statement.second_reading) {
            if let Ok(expanded) = expander.expand(&reading.claim()) {
                assert!(!expanded.to_string().is_empty());
            }
        }
    }
}

fn assert_reads_back(formula: &Expr) {
    // Printing may add parentheses, and so pass the nesting limit.
    match parse(&Source::new("printed", formula.to_string())) {
        Ok(again) => assert!(again == *formula, "{formula}"),
        Err(error) => assert!(error.to_string().contains("nesting limit"), "{error}"),
    }
}

#[cfg(test)]
mod tests {
    use super::read_properties;

    /// Its words are apart, so that each can be dropped or replaced.
    const SEQUENCES: &str = "let same ( s , t ) = all w in changes ( out , length ) . P ( w ( s ) ) = \
        P ( w ( t ) ) ; sum w in traces ( out , \"a\" , length = 2 + NN ) . max s where ini ( s ) . \
        P ( w ( s ) ) ; forall s , t . same ( s , t ) ;";

    #[test]
    fn no_slip_in_a_range_over_sequences_causes_a_panic() {
        let words: Vec<&str> = SEQUENCES.split(' ').collect();
        let source = hyperpctl_text::Source::new("sequences", SEQUENCES);
        assert_eq!(hyperpctl_logic::PropertyFile::parse(&source).unwrap().properties.len(), 2);

        for index in 0..words.len() {
            for slip in ["", "w", "length", "traces", "(", ")", ",", "=", "."] {
                let mut text = words.clone();
                text[index] = slip;
                read_properties(text.join(" ").as_bytes());
            }
        }
    }
}
