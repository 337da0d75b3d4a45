//! Chains in which a run is won or lost, and which are hard on doubles.

use std::fmt::Write;

use hyperpctl_number::Rational;

use super::number;

/// A chain whose runs go from `start` to `lost`, or through `paid` to `won`.
///
/// The variable `out` is 1 in `won`, 2 in `lost`, and 0 elsewhere. No run meets the state `idle`.
pub(super) struct Gamble {
    pub(super) text: String,
    /// The probability of winning.
    pub(super) value: Rational,
    /// The steps after which every run has ended, unless the chain has cycles.
    pub(super) steps: Option<usize>,
}

/// The two fractions below and above a `double` that are almost as far from it as rounding allows.
pub(super) fn barely_rounding_to(double: f64) -> [Rational; 2] {
    let exact = |double| Rational::try_from(double).unwrap();
    [double.next_down(), double.next_up()]
        .map(|neighbour| exact(double) + (exact(neighbour) - exact(double)) * number("31/64"))
}

impl Gamble {
    fn new(value: Rational, steps: Option<usize>) -> Self {
        let text = "state paid out=0\n state won out=1\n state lost out=2\n state idle out=0
            paid -> won 1\n won -> won 1\n lost -> lost 1\n idle -> idle 1\n";
        Self { text: text.to_owned(), value, steps }
    }

    /// Adds a state with these `transitions`, and one to `otherwise` with the rest of the probability.
    fn add(&mut self, state: &str, transitions: &[(&str, &Rational)], otherwise: &str) {
        writeln!(self.text, "state {state} out=0").unwrap();
        let mut rest = Rational::ONE;
        for &(target, probability) in transitions {
            writeln!(self.text, "{state} -> {target} {probability}").unwrap();
            rest -= probability;
        }
        writeln!(self.text, "{state} -> {otherwise} {rest}").unwrap();
    }

    /// Adds `length` states from `first` on. Each leads `onward`, the last one to `end`, and otherwise
    /// to `fallback`.
    fn add_line(
        &mut self,
        first: &str,
        length: usize,
        onward: &Rational,
        end: &str,
        fallback: &str,
    ) {
        let mut state = first.to_owned();
        for step in 1..=length {
            let next = if step == length { end.to_owned() } else { format!("{first}_{step}") };
            self.add(&state, &[(&next, onward)], fallback);
            state = next;
        }
    }

    /// A run wins if it goes `onward` so many times in a row.
    pub(super) fn line(length: usize, onward: &Rational) -> Self {
        let mut gamble = Self::new(onward.pow(length as _), Some(length + 1));
        gamble.add_line("start", length, onward, "paid", "lost");
        gamble
    }

    /// A run wins by one way with the probability `first`, and by each of so many `ways` more with
    /// the probability `each`.
    pub(super) fn fan(first: &Rational, ways: usize, each: &Rational) -> Self {
        let mut gamble = Self::new(first + each * Rational::from(ways), Some(3));
        let names: Vec<String> = (0..=ways).map(|way| format!("way{way}")).collect();
        let mut transitions: Vec<_> = names.iter().map(|name| (name.as_str(), each)).collect();
        transitions[0].1 = first;
        gamble.add("start", &transitions, "lost");
        for name in &names {
            gamble.add(name, &[], "paid");
        }
        gamble
    }

    /// In each step a run wins with probability 1/2, or loses by one of so many `ways` with the
    /// probability `each`, or else stays.
    pub(super) fn leaking_loop(ways: usize, each: &Rational) -> Self {
        let half = number("1/2");
        let mut gamble = Self::new(&half / (&half + each * Rational::from(ways)), None);
        let names: Vec<String> = (0..ways).map(|way| format!("way{way}")).collect();
        let mut transitions = vec![("paid", &half)];
        transitions.extend(names.iter().map(|name| (name.as_str(), each)));
        gamble.add("start", &transitions, "start");
        for name in &names {
            gamble.add(name, &[], "lost");
        }
        gamble
    }

    /// In each step a run wins with the probability `win`, stays with the probability `stay`, or loses.
    pub(super) fn single_loop(win: &Rational, stay: &Rational) -> Self {
        let mut gamble = Self::new(win / (Rational::ONE - stay), None);
        gamble.add("start", &[("paid", win), ("start", stay)], "lost");
        gamble
    }

    /// The same gamble, before which a run goes round a cycle of this `length`, until it leaves
    /// that with the probability `leave`.
    pub(super) fn after_cycle(&self, length: usize, leave: &Rational) -> Self {
        let text = self.text.replace("start", "begin");
        let mut gamble = Self { text, value: self.value.clone(), steps: None };
        let name = |index| if index == 0 { "start".to_owned() } else { format!("cycle{index}") };
        for index in 0..length {
            gamble.add(&name(index), &[("begin", leave)], &name((index + 1) % length));
        }
        gamble
    }

    /// A run goes through so many `rounds`. In each it sets out for the next round or for a loss,
    /// with equal probability. It must then go on `length` times in a row, with the probability
    /// `to_win` or `to_lose`, and otherwise begins the round again.
    pub(super) fn restarts(
        rounds: usize,
        length: usize,
        to_win: &Rational,
        to_lose: &Rational,
    ) -> Self {
        let winning = to_win.pow(length as _);
        let losing = to_lose.pow(length as _);
        let one_round = &winning / (&winning + losing);
        let mut gamble = Self::new(one_round.pow(rounds as _), None);

        let mut state = "start".to_owned();
        for round in 1..=rounds {
            let next = if round == rounds { "paid".to_owned() } else { format!("round{round}") };
            let up = format!("up{round}");
            let down = format!("down{round}");
            gamble.add(&state, &[(&up, &number("1/2"))], &down);
            gamble.add_line(&up, length, to_win, &next, &state);
            gamble.add_line(&down, length, to_lose, "lost", &state);
            state = next;
        }
        gamble
    }
}
