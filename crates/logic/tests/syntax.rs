//! Binding, spellings, errors, expansion, and printing as the inverse of parsing.

use hyperpctl_logic::{Expander, Expr, Kind, PropertyFile, Vocabulary, parse};
use hyperpctl_text::{Error, Source};

fn read(text: &str) -> Result<Expr, Error> {
    parse(&Source::new("formula", text))
}

/// A model with the label `abs`, the constant `N` and the reward structure `time`.
struct Names;

impl Vocabulary for Names {
    fn has_atom(&self, name: &str) -> bool {
        name == "abs"
    }

    fn has_constant(&self, name: &str) -> bool {
        name == "N"
    }

    fn has_reward(&self, name: &str) -> bool {
        name == "time"
    }
}

fn expanded(text: &str) -> Result<Expr, Error> {
    let file = PropertyFile::parse(&Source::new("file", text))?;
    Expander::new(&file.definitions, &Names).expand(&file.properties[0].formula)
}

#[test]
fn operators_bind_as_documented() {
    for (text, meaning) in [
        ("a(s) | b(s) & !c(s) -> d(s) <-> e(s)", "((a(s) | (b(s) & (!c(s)))) -> d(s)) <-> e(s)"),
        ("!x(s) = 1", "!(x(s) = 1)"),
        ("-1 * 2 + 3 / 4 < 5", "(((-1) * 2) + (3 / 4)) < 5"),
        ("a(s) & forall t. b(t) | c(t)", "a(s) & (forall t. (b(t) | c(t)))"),
        ("P(F a(s) & b(t))", "P(F (a(s) & b(t)))"),
        ("forall s, t. true", "forall s. forall t. true"),
        ("∀ s. ¬a(s) ∧ 1 ≤ 2 ⇒ P[X a(s)] == 1", "forall s. !a(s) & 1 <= 2 -> P(X a(s)) = 1"),
        ("A s1 . E s2 . ~A(s1) && 2 . N > 1", "forall s1. exists s2. !A(s1) & 2 * N > 1"),
        (
            "AS a . ES b . A s (a) . true",
            "forall scheduler a. exists scheduler b. forall s(a). true",
        ),
        ("exists scheduler a, b. true", "exists scheduler a. exists scheduler b. true"),
        ("forall s(a), t. true", "forall s(a). forall t. true"),
        ("Pmax[F a(s)] - Rmin{1}[F a(s)]", "(Pmax(F a(s))) - (Rmin{1}(F a(s)))"),
        ("forall s1.5 > .5", "forall s1. 5 > 0.5"),
        ("x(s)<-1", "x(s) < (-1)"),
        ("a(s) | b(s) ? 1 : c(s) ? 2 : 3", "(a(s) | b(s)) ? 1 : (c(s) ? 2 : 3)"),
        ("exists s. a(s) ? b(s) : c(s)", "exists s. (a(s) ? b(s) : c(s))"),
        ("2 * sum v in [0..N-1]. v + 1 < 3", "(2 * (sum v in [0..(N - 1)]. (v + 1))) < 3"),
        ("all v in {1, N}. v > 0 & b(s)", "all v in {1, N}. (v > 0 & b(s))"),
        ("2..5", "2 * 0.5"),
        ("3 * 2^-1", "3 * pow(2, -1)"),
        ("P(F a(s) U G X b(s))", "P((F a(s)) U (G (X b(s))))"),
        ("P(a(s) | b(s) W<3 c(s) given X d(s))", "P(((a(s) | b(s)) W<3 c(s)) given (X d(s)))"),
        ("P(F<=K -1 < x(s))", "P(F<=K ((-1) < x(s)))"),
        ("P(F<=K -x(s) < 1)", "P(F<=K ((-x(s)) < 1))"),
        ("P(A W R(s) given sum R S)", "P((A) W (R(s)) given (sum) R (S))"),
        ("R{1}[F a(s) & b(s)]", "R{1}(F (a(s) & b(s)))"),
    ] {
        assert_eq!(read(text).unwrap(), read(meaning).unwrap(), "{text}");
    }
}

#[test]
fn the_words_of_schedulers_stay_names() {
    let quantified = read("forall scheduler. AS(scheduler)").unwrap();
    assert!(matches!(quantified.kind, Kind::Quantify(parts) if parts.variable.text == "scheduler"));

    for text in ["Pmax(s)", "Pmin(s, t)", "Rmax(s)", "AS(s)", "ES", "Pmax", "scheduler"] {
        assert!(matches!(read(text).unwrap().kind, Kind::Apply(..)), "{text}");
    }
    assert_eq!(read("P(AS W a(s))").unwrap(), read("P((AS) W (a(s)))").unwrap());
}

#[test]
fn schedulers_and_best_cases_print_as_they_are_written() {
    for text in [
        "exists scheduler a. forall scheduler scheduler. forall s(a). exists t(scheduler). s = t",
        "Pmax(a(s) U<=3 b(s)) - Pmin(G a(s)) < Rmax{time(s)}(F a(s))",
        "Pmin[N] = 1",
    ] {
        assert_eq!(read(text).unwrap().to_string(), text);
    }
}

#[test]
fn errors_name_the_cause_and_the_column() {
    for (text, cause, column) in [
        ("", "expected a formula", 1),
        ("1 < 2 < 3", "do not chain", 7),
        ("forall s a(s)", "`.`", 10),
        ("forall s (a(s))", "`.` to end the quantifier", 12),
        ("exists scheduler a true", "`.`", 20),
        ("Rmax(F a(s))", "in braces", 1),
        ("F a(s)", "path operator", 1),
        ("a(s) $", "unexpected character", 6),
        ("\"a(s)", "never closed", 1),
        ("1e100001 > 0", "exponent", 1),
        ("log(2) > 1", "two arguments", 1),
        ("P(F!=3 a(s))", "step bound", 4),
        ("P(X<=3 a(s))", "no bound", 3),
        ("P(forall t. (F a(t)))", "state formulas", 14),
        ("P((F a(s)) = true)", "state formulas", 4),
        ("S[F a(s)]", "only inside `P`", 3),
        ("R{1}(F G a(s))", "LTL", 6),
        ("R s (G a(s))", "LTL", 6),
        ("floor(1, 2)", "one argument", 1),
    ] {
        let Err(Error::Input(fault)) = read(text) else { panic!("{text} parses") };
        assert!(fault.message.contains(cause), "{text}: {fault}");
        assert_eq!(fault.position, Some((1, column)), "{text}");
    }
}

#[test]
fn first_mistakes_are_shown_their_rewrite() {
    for (text, rewrite) in [
        ("P(F<=K-1 a(s))", "`(K-1)`"),
        ("P(a(s) U[2*K,9] b(s))", "`(2*K)`"),
        ("R{1}(C<=K + 1)", "`(K + 1)`"),
        ("P(F a(s) & F b(t))", "`(F a(s)) & (F b(t))` or `F (a(s) & (F b(t)))`"),
        ("P(G a(s) -> F<=3 b(s))", "`G (a(s) -> (F<=3 b(s)))`"),
        ("P(a(s) | X b(s))", "`a(s) | (X b(s))`"),
        ("P(!F a(s))", "`!(F a(s))`"),
        ("P(a U b W c)", "`(a U b) W c` or `a U (b W c)`"),
        ("2^3^4", "`(2^3)^4` or `2^(3^4)`"),
        ("-x(s)^2", "`-(x(s)^2)` or `(-x(s))^2`"),
        ("x(s) % 2", "`mod(p, q)`"),
        ("exists s. in(s)", "`\"in\"`"),
        ("exists s. G(s)", "`\"G\"`"),
        ("exists s. P(s)", "`\"P\"(s)`"),
        ("P(F G(s) & a(s))", "`\"G\"(s)`"),
        ("forall F. true", "`\"F\"`"),
        ("forall v in [0..3]. true", "`all v in"),
        ("sum v in [0,3]. v", "`[a..b]`"),
        ("sum v in {0..3}. v", "`[a..b]`"),
        ("sum v in values(x(s)). v", "`values(x)`"),
        ("forall s. P>=1 [ F a(s) ]", "`P(F a(s)) >= 0.5`"),
        ("S(a(s))", "`S[f]`"),
        ("R(F a(s))", "in braces"),
        ("@won", "`@won(s)`"),
    ] {
        let Err(Error::Input(fault)) = expanded(text) else { panic!("{text} is accepted") };
        assert!(fault.message.contains(rewrite), "{text}: {fault}");
    }
}

#[test]
fn depth_is_limited_and_length_is_not() {
    let nested = |depth| format!("{}true{}", "(true & ".repeat(depth), ")".repeat(depth));
    assert_eq!(read(&read(&nested(1000)).unwrap().to_string()), read(&nested(1000)));

    assert!(read(&nested(1001)).unwrap_err().to_string().contains("nesting limit"));
    assert!(read(&format!("{}true{}", "P(X ".repeat(1000), ")".repeat(1000))).is_ok());

    #[rustfmt::skip]
    let openings = [
        "!", "-", "P(X ", "X ", "F a & ", "(a U ", "!F ", "S[", "R{", "R{1}(F ", "R s (F ", "P(F<=(", "a ? b : ",
        "a ? ", "2^(", "sum v in {1}. ", "sum v in [", "sum v in {", "P(a given ",
    ];
    for opening in openings {
        let error = read(&format!("P({}", opening.repeat(5000))).unwrap_err();
        assert!(error.to_string().contains("nesting limit"), "{opening}: {error}");
    }

    let long = "true -> ".repeat(100_000) + "true";
    assert_eq!(read(&long).unwrap().operands().len(), 100_001);
}

#[test]
fn definitions_expand_without_capture() {
    for (text, meaning) in [
        (
            "let top(s) = forall t. x(t) <= x(s); exists t. top(t)",
            "exists t. forall t'. x(t') <= x(t)",
        ),
        ("all l in {a, \"b\"}. any m in {l, c}. m(s)", "(a(s) | c(s)) & (\"b\"(s) | c(s))"),
        ("let half = 1/2; all l in {}. half > 0", "true"),
        ("let f(s) = l(s); all l in {a}. f(s) & l(s)", "l(s) & a(s)"),
        ("let big = N + 1; sum N in [0..N]. N * big", "sum N' in [0..N]. N' * (N + 1)"),
        ("all v in {1}. all l in {v}. all v in {2}. l < v", "all v in {1}. all v' in {2}. v < v'"),
        ("all l in {x}. sum v in values(l). floor(v + 1)", "sum v in values(x). floor(v + 1)"),
        ("let at(s) = @won(s); exists t. at(t)", "exists t. @won(t)"),
        ("let time(s) = 2; R{time(s) + \"time\"(s)}(C)", "R{2 + \"time\"(s)}(C)"),
        ("let time(s) = R{time(s)}(C); time(t)", "R{time(t)}(C)"),
    ] {
        assert_eq!(expanded(text).unwrap(), read(meaning).unwrap(), "{text}");
    }
}

#[test]
fn a_label_may_be_named_like_a_function() {
    assert!(matches!(expanded("abs(s)").unwrap().kind, Kind::Apply(..)));
    assert!(matches!(expanded("abs(N)").unwrap().kind, Kind::Call(..)));
}

#[test]
fn a_definition_wins_over_a_rounding_function() {
    assert!(matches!(expanded("floor(N)").unwrap().kind, Kind::Call(..)));
    assert_eq!(expanded("let floor(s) = a(s); floor(N)"), read("a(N)"));
}

#[test]
fn bound_state_variables_are_compared_unless_they_are_constants() {
    let innermost = |text| {
        let mut formula = expanded(text).unwrap();
        while let Kind::Quantify(parts) = formula.kind {
            formula = parts.body;
        }
        formula
    };

    let renamed = innermost("let other(s) = exists t. s = t; forall t. other(t)");
    assert!(matches!(renamed.kind, Kind::SameState(..)));
    assert_eq!(renamed.to_string(), "t = t'");
    assert!(matches!(innermost("forall N, t. N = t").kind, Kind::Compare(..)));
}

#[test]
fn faulty_definitions_are_refused() {
    for (text, cause) in [
        ("let f(s) = g(s); let g(s) = f(s); f(s)", "recursive"),
        ("let f(s) = a(t); forall t. f(t)", "nor a parameter"),
        ("let f(s) = a(s); f(s, s)", "takes 1"),
        ("let f = v; sum v in {1}. f", "does not see"),
        ("const k = 1; let k = 2; true", "twice"),
    ] {
        assert!(expanded(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

/// A random formula. Each `@` in a form stands for a smaller one.
fn random_text(random: &mut fastrand::Rng, depth: u32) -> String {
    let leaves = [
        "true",
        "0.25",
        "1e-3",
        "N",
        "a(s)",
        "\"F\"(t)",
        "\"x\\\"y\"(s)",
        "f(s, t)",
        "abs(N)",
        "@3a(s)",
        "R",
        "S",
        "1.",
    ];
    #[rustfmt::skip]
    let forms = [
        "(@ <-> @)", "(@ -> @ -> @)", "(@ | @)", "(@ & @ & @)", "(!@)", "(-@)", "(@ < @)", "(@ != @)",
        "(@ in [@, @])", "(@ - @ + @)", "(@ / @ * @)", "min(@, @)", "P(X @)", "P(F<=k (@))", "P(G[1,2] @)",
        "P(@ U @)", "(forall s. @)", "(exists t. @)", "(any l in {a, b}. @)",
        "(@ ? @ : @)", "((@) ^ (@))", "mod(@, @)", "(sum v in [@ ..@]. (@))", "(all v in {1, @}. @)",
        "(max v in values(x). (@))", "P((F>(@) (@)) & !(@ W @))", "P(X G @ R=2 (@ U @) given @)", "S[@]",
        "R{@}(F @)", "R{@}(C<=(@))", "R{@}(I=k)", "R{@}(C)", "R{@}(S)", "R s (@ U<=3 (@))",
    ];
    if depth == 0 || random.u8(..5) == 0 {
        return random.choice(leaves).unwrap().to_owned();
    }

    let mut text = String::new();
    for character in random.choice(forms).unwrap().chars() {
        match character {
            '@' => text += &random_text(random, depth - 1),
            _ => text.push(character),
        }
    }
    text
}

#[test]
fn printing_then_parsing_gives_the_same_tree() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let tree = read(&random_text(&mut random, 5)).unwrap();
        assert_eq!(read(&tree.to_string()).unwrap(), tree, "{tree}");
    }
}
