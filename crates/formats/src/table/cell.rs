//! What the text of one cell means: a number or a name.

use std::borrow::Cow;

use hyperpctl_number::{literal_length, parse_rational};
use hyperpctl_text::{is_quote, quote, spreadsheet_text, unquote};

/// Whether `cell` has the form of a decimal, a fraction or a percentage.
pub(super) fn is_number(cell: &str) -> bool {
    match cell.split_once('/') {
        Some((numerator, denominator)) => {
            is_decimal(numerator.trim()) && is_decimal(denominator.trim())
        }
        None => is_decimal(percentage(cell).unwrap_or(cell)),
    }
}

/// Whether `cell` holds something other than a number.
pub(super) fn is_text(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let is_literal = |text: &str| !text.is_empty() && literal_length(text) == text.len();
    is_literal(unsigned) || unsigned.contains(',') && is_literal(&unsigned.replacen(',', ".", 1))
}

/// What stands before the percent sign, if `cell` has one.
fn percentage(cell: &str) -> Option<&str> {
    cell.strip_suffix('%').map(str::trim_end)
}

/// The probability in `cell`, spelt as the other formats have it.
pub(super) fn probability_text(cell: &str) -> Cow<'_, str> {
    match percentage(cell) {
        None if cell.is_empty() => "0".into(),
        Some(hundredths) if is_decimal(hundredths) => {
            // Changing only the exponent keeps the digits, by which a printed double is known.
            let (mantissa, exponent) =
                hundredths.split_once(['e', 'E']).unwrap_or((hundredths, "0"));
            match exponent.parse::<i32>() {
                Ok(exponent) => format!("{mantissa}e{}", i64::from(exponent) - 2).into(),
                Err(_) => cell.into(),
            }
        }
        _ => cell.into(),
    }
}

/// About the number in `cell`; text counts as 0.
pub(super) fn value(cell: &str) -> f64 {
    let number = parse_rational(&probability_text(cell).replacen(',', ".", 1));
    number.map_or(0.0, |number| number.to_f64().value())
}

/// About the sum of the `cells`.
pub(super) fn sum<'a>(cells: impl Iterator<Item = &'a str>) -> f64 {
    cells.map(value).sum()
}

/// The digits of the whole number in `cell`, if it is written as `1`, or as a double is: `1.0`, `1,0`
/// or NumPy's `1.000000000000000000e+00`.
pub(super) fn whole_number(cell: &str) -> Option<Cow<'_, str>> {
    if cell.parse::<i64>().is_ok() {
        return Some(cell.into());
    }
    // The zeros of `1,000` may be thousands.
    if !cell.contains(['.', ',']) || !is_decimal(cell) || may_group_thousands(cell, ',') {
        return None;
    }
    let number =
        parse_rational(&cell.replacen(',', ".", 1)).ok().filter(|number| number.is_int())?;
    Some(i64::try_from(number.numerator()).ok()?.to_string().into())
}

/// Whether the `mark` in `cell` could group thousands, as the comma of `1,250` could.
pub(super) fn may_group_thousands(cell: &str, mark: char) -> bool {
    let Some((thousands, units)) = cell.split_once(mark) else { return false };
    let has_only_digits = thousands.bytes().chain(units.bytes()).all(|byte| byte.is_ascii_digit());
    let has_groups = (1..=3).contains(&thousands.len()) && units.len() == 3;
    has_only_digits && has_groups && !thousands.starts_with('0')
}

/// The name in `cell`. This undoes [`spelt_name`].
pub(super) fn name(cell: &str) -> Cow<'_, str> {
    if let Some(guarded) = cell.strip_prefix('\'')
        && spreadsheet_text(guarded) == cell
    {
        return guarded.into();
    }
    if cell.starts_with(is_quote)
        && let Some((name, length)) = unquote(cell)
        && length == cell.len()
    {
        return name.into();
    }
    cell.into()
}

/// A cell that [`name`] reads as `text`, and that a spreadsheet does not run as a formula.
pub(super) fn spelt_name(text: &str) -> Cow<'_, str> {
    let quoted = quote(text);
    let has_escaped_character = quoted.contains("\\u{");
    let would_be_trimmed = text.is_empty() || text.trim() != text;
    let looks_spelt = text.starts_with(is_quote) || text.starts_with('\'');
    let would_be_shortened = whole_number(text).is_some_and(|digits| digits != text);
    if has_escaped_character || would_be_trimmed || looks_spelt || would_be_shortened {
        quoted.into()
    } else {
        spreadsheet_text(text)
    }
}
