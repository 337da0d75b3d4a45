//! Writing a model as an edge list, which unlike a matrix stays small for a large model.

use std::io::{self, Write};

use csv::{QuoteStyle, WriterBuilder};
use hyperpctl_model::MarkovModel;

use super::cell::spelt_name;
use crate::common::choice_matrix::ChoiceMatrix;
use crate::common::listing::probability_texts;

pub(crate) fn write(model: &MarkovModel, delimiter: u8, out: &mut dyn Write) -> io::Result<()> {
    let matrix = ChoiceMatrix::of(model);
    let mut headings = vec!["from", "to", "probability"];
    if matrix.is_mdp() {
        headings.push("action");
    }
    writeln!(out, "{}", headings.join(&char::from(delimiter).to_string()))?;

    // In quotes, a name stays one cell whichever delimiter a reader tries.
    let mut writer = WriterBuilder::new()
        .delimiter(delimiter)
        .quote_style(QuoteStyle::NonNumeric)
        .from_writer(out);
    let probabilities = probability_texts(matrix);
    for (row, choice) in matrix.all_named_rows() {
        let source = model.state_name(row.origin.state);
        let source = spelt_name(&source);
        let action = choice.as_deref().map(spelt_name).unwrap_or_default();
        for (to, weight) in row.transitions() {
            let target = model.state_name(to);
            let target = spelt_name(&target);
            let cells: [&str; 4] = [&source, &target, &probabilities[weight.index()], &action];
            writer.write_record(&cells[..headings.len()])?;
        }
    }
    writer.flush()
}
