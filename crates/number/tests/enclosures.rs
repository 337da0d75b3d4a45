//! Enclosures that are wide, or at the ends of the range of doubles.

use hyperpctl_number::Enclosure;

fn between(lower: f64, upper: f64) -> Enclosure {
    Enclosure { lower, upper }
}

#[test]
fn the_middle_is_halfway_and_finite() {
    assert_eq!(between(3.0, 11.0).middle(), 7.0);
    assert_eq!(between(-11.0, 3.0).middle(), -4.0);
    assert_eq!(Enclosure::ANY.middle(), 0.0);
    assert_eq!(Enclosure::point(f64::MAX).middle(), f64::MAX);
}

#[test]
fn only_equal_ends_make_a_point() {
    assert!(Enclosure::point(0.1).is_point());
    assert!(!between(0.1, 0.1f64.next_up()).is_point());
}

#[test]
fn the_reciprocal_of_a_number_of_either_sign_may_be_anything() {
    assert_eq!(between(-1.0, 2.0).reciprocal(), Enclosure::ANY);
}

#[test]
fn the_reciprocal_of_a_number_of_one_sign_keeps_that_sign() {
    let widened = between(0.25f64.next_down(), 0.5f64.next_up());
    assert_eq!(between(2.0, 4.0).reciprocal(), widened);
    assert_eq!(between(-4.0, -2.0).reciprocal(), -widened);

    let unbounded = between(0.25f64.next_down(), f64::INFINITY);
    assert_eq!(between(0.0, 4.0).reciprocal(), unbounded);
    assert_eq!(between(-4.0, 0.0).reciprocal(), -unbounded);
}

#[test]
fn a_factor_of_size_one_rounds_nothing() {
    let tenth = Enclosure::point(0.1);
    assert_eq!(tenth * Enclosure::ONE, tenth);
    assert_eq!(between(-1.0, 1.0) * tenth, between(-0.1, 0.1));
    assert_eq!(-Enclosure::ONE * Enclosure::point(5e-324), Enclosure::point(-5e-324));
}

/// e^710 is above the largest double, and e^-746 is below the least.
#[test]
fn a_power_of_e_beyond_the_range_of_doubles_is_still_enclosed() {
    for exponent in [746.0, 1000.0, 1500.0, 1e6, 1e300] {
        let vast = Enclosure::point(exponent).exp();
        assert!(
            (1e300..=f64::MAX).contains(&vast.lower) && vast.upper == f64::INFINITY,
            "{vast:?}"
        );

        let tiny = Enclosure::point(-exponent).exp();
        assert!(tiny.lower == 0.0 && 0.0 < tiny.upper && tiny.upper < 1e-300, "{tiny:?}");
    }
}
