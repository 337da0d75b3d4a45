//! Numbers as they are written in files.

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::Rational;

const MAX_EXPONENT: u64 = 100_000;
const MAX_DIGITS: usize = 1_000_000;
/// The largest denominator of a fraction that a printed double is taken for.
const MAX_SIMPLE_DENOMINATOR: u32 = 1_000_000;
/// A decimal with at most this many digits is never taken for a printed double.
const MAX_PLAIN_DIGITS: usize = 14;
/// With this many significant digits, every double is printed exactly.
const MAX_DOUBLE_DIGITS: usize = 767;

/// The length of the unsigned decimal literal that `text` starts with; 0 if there is none.
/// A point belongs to it if it is next to a digit and is not the start of `..`.
pub fn literal_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut end = end_of_digits(bytes, 0);

    if bytes.get(end) == Some(&b'.') && bytes.get(end + 1) != Some(&b'.') {
        end = end_of_digits(bytes, end + 1);
        let is_lone_point = end == 1;
        if is_lone_point {
            return 0;
        }
    }

    if end > 0 && matches!(bytes.get(end), Some(b'e' | b'E')) {
        let has_sign = matches!(bytes.get(end + 1), Some(b'+' | b'-'));
        let exponent_start = end + 1 + usize::from(has_sign);
        let exponent_end = end_of_digits(bytes, exponent_start);
        if exponent_end > exponent_start {
            end = exponent_end;
        }
    }
    end
}

fn end_of_digits(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// Reads a decimal such as `-1.5e-3`, or one divided by another, exactly.
pub fn parse_rational(text: &str) -> Result<Rational, String> {
    let Some((numerator, denominator)) = text.split_once('/') else {
        return parse_decimal(text, text);
    };

    let numerator = parse_decimal(numerator.trim(), text)?;
    let denominator = parse_decimal(denominator.trim(), text)?;
    if denominator.is_zero() {
        return Err("division by zero".to_owned());
    }
    Ok(numerator / denominator)
}

/// Reads the part `text` of `whole_text`, which is what an error quotes.
fn parse_decimal(text: &str, whole_text: &str) -> Result<Rational, String> {
    let not_a_number = || format!("`{whole_text:.40}` is not a number");
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    if unsigned.is_empty() || literal_length(unsigned) != unsigned.len() {
        return Err(not_a_number());
    }

    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let exponent = match exponent.parse::<i64>() {
        Ok(exponent) if exponent.unsigned_abs() <= MAX_EXPONENT => exponent,
        _ => return Err("this number passes the decimal exponent limit of 100,000".to_owned()),
    };
    if mantissa.len() > MAX_DIGITS {
        return Err("this number passes the length limit of 1,000,000 digits".to_owned());
    }

    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits: IBig = [whole, fraction].concat().parse().map_err(|_| not_a_number())?;
    if text.starts_with(['-', '−']) {
        digits = -digits;
    }

    let shift = exponent - fraction.len() as i64;
    let power = power_of_ten(shift.unsigned_abs() as usize);
    Ok(if shift < 0 { Rational::from_parts(digits, power) } else { (digits * power).into() })
}

fn power_of_ten(exponent: usize) -> UBig {
    UBig::from(10u8).pow(exponent)
}

/// The simple fraction that the decimal `text`, of exact `value`, is the printed `f64` of.
///
/// That takes 15 to 17 significant digits, and a fraction other than `value` with a denominator up
/// to 10^6 that is within 1e-15 absolutely and 1e-9 relatively.
pub fn printed_double(text: &str, value: &Rational) -> Option<Rational> {
    if !(15..=17).contains(&significant_digits(text)) {
        return None;
    }

    let absolute_slack = Rational::ONE / power_of_ten(15);
    let relative_slack = value.clone().abs() / power_of_ten(9);
    let slack = absolute_slack.min(relative_slack);

    // A fraction this close is a convergent (Legendre), and there is at most one.
    let fraction = last_simple_convergent(value);
    let is_close = (&fraction - value).abs() <= slack;
    if is_close && fraction != *value { Some(fraction) } else { None }
}

/// The shortest decimal of the double that prints as the decimal `text`, of exact `value`.
///
/// That takes more than 17 significant digits, and a double other than `value`. So NumPy's
/// `1.000000000000000056e-01` gives `1e-1`.
pub fn shortest_decimal(text: &str, value: &Rational) -> Option<String> {
    let digits = significant_digits(text);
    if !(18..=MAX_DOUBLE_DIGITS).contains(&digits) {
        return None;
    }
    let double: f64 = text.replace('−', "-").parse().ok()?;
    let is_exact = Rational::try_from(double).ok()? == *value;
    let printed = parse_rational(&format!("{double:.*e}", digits - 1)).ok()?;
    if printed == *value && !is_exact { Some(format!("{double:e}")) } else { None }
}

/// The number of digits of `text` from the first that is not 0. A fraction has none.
fn significant_digits(text: &str) -> usize {
    let mantissa = text.split(['e', 'E']).next().filter(|_| !text.contains('/')).unwrap_or("");
    mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0').count()
}

/// A step of a continued fraction. Unlike a rational, it may have the denominator 0.
struct Convergent {
    numerator: IBig,
    denominator: IBig,
}

/// The last convergent of `value` whose denominator is at most [`MAX_SIMPLE_DENOMINATOR`].
fn last_simple_convergent(value: &Rational) -> Rational {
    let mut dividend = value.numerator().clone();
    let mut divisor = IBig::from(value.denominator().clone());
    let mut previous = Convergent { numerator: IBig::ZERO, denominator: IBig::ONE };
    let mut current = Convergent { numerator: IBig::ONE, denominator: IBig::ZERO };

    while divisor > IBig::ZERO {
        let quotient = &dividend / &divisor;
        let next = Convergent {
            numerator: &quotient * &current.numerator + &previous.numerator,
            denominator: &quotient * &current.denominator + &previous.denominator,
        };
        if (&next.denominator).unsigned_abs() > UBig::from(MAX_SIMPLE_DENOMINATOR) {
            break;
        }

        let remainder = dividend - quotient * &divisor;
        dividend = divisor;
        divisor = remainder;
        previous = current;
        current = next;
    }
    Rational::from_parts_signed(current.numerator, current.denominator)
}

/// `value` as a decimal of at most 14 digits if it is one, so that no reader takes it for a printed
/// double, and otherwise as a fraction.
pub fn decimal_text(value: &Rational) -> String {
    plain_decimal(value).unwrap_or_else(|| value.to_string())
}

/// `value` with a decimal point, if it needs one and has at most [`MAX_PLAIN_DIGITS`] digits.
fn plain_decimal(value: &Rational) -> Option<String> {
    if value.is_int() || value.denominator().bit_len() > 64 {
        return None;
    }
    let scaled = value.clone().abs() * power_of_ten(MAX_PLAIN_DIGITS);
    if !scaled.is_int() {
        return None;
    }

    let digits = format!("{:0>width$}", scaled.to_string(), width = MAX_PLAIN_DIGITS + 1);
    let (whole, fraction) = digits.split_at(digits.len() - MAX_PLAIN_DIGITS);
    let fraction = fraction.trim_end_matches('0');
    if whole.trim_start_matches('0').len() + fraction.len() > MAX_PLAIN_DIGITS {
        return None;
    }

    let sign = if *value < Rational::ZERO { "-" } else { "" };
    Some(format!("{sign}{whole}.{fraction}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        match parse_rational(text) {
            Ok(value) => value.to_string(),
            Err(cause) => cause,
        }
    }

    fn fraction_of(text: &str) -> Option<String> {
        let value = parse_rational(text).unwrap();
        printed_double(text, &value).map(|fraction| fraction.to_string())
    }

    #[test]
    fn decimals_are_exact() {
        for (text, value) in
            [("0.44", "11/25"), (".5", "1/2"), ("2E-1", "1/5"), ("3.", "3"), ("-1.5e+1/6", "-5/2")]
        {
            assert_eq!(read(text), value);
        }
    }

    #[test]
    fn bad_numbers_name_their_cause() {
        for text in ["NaN", "", ".", "1e", "1_0", "0x1", "--1", "1/2/3", "1..2"] {
            assert!(read(text).contains("not a number"), "{text}");
        }
        assert!(read("1e100001").contains("exponent"));
        assert!(read("1/0").contains("zero"));
    }

    #[test]
    fn only_printed_doubles_become_fractions() {
        assert_eq!(fraction_of("0.3333333333333333").as_deref(), Some("1/3"));
        assert_eq!(fraction_of("0.09999999999999998").as_deref(), Some("1/10"));
        assert_eq!(fraction_of("0.9999999999999999").as_deref(), Some("1"));
        for kept in ["0.33333333333333", "0.333333333333333333", "1.234567890123456e-20"] {
            assert_eq!(fraction_of(kept), None, "{kept}");
        }
    }

    #[test]
    fn only_a_double_printed_inexactly_is_shortened() {
        let shortened = |text| shortest_decimal(text, &parse_rational(text).unwrap());
        assert_eq!(shortened("1.000000000000000056e-01").as_deref(), Some("1e-1"));
        assert_eq!(shortened("-0.10000000000000000555").as_deref(), Some("-1e-1"));
        assert_eq!(shortened("9.999999999999999161e+22").as_deref(), Some("1e23"));
        let exact_tenth = "0.1000000000000000055511151231257827021181583404541015625";
        for kept in [
            "1.000000000000000057e-01",
            "0.333333333333333333",
            "1.000000000000000000e400",
            exact_tenth,
        ] {
            assert_eq!(shortened(kept), None, "{kept}");
        }
    }

    #[test]
    fn short_decimals_print_as_decimals() {
        for text in ["0.44", "-2.5", "3", "1/3", "0.001", "1/1048576"] {
            assert_eq!(decimal_text(&parse_rational(text).unwrap()), text);
        }
    }
}
