//! Finding and loading plugins, and verdicts that stay right whatever they answer.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_contains};

/// The gambler's ruin: from x, the end is reached with probability x/9.
const WALK: &str = "dtmc module m x : [0..9] init 3;
    [] x > 0 & x < 9 -> 0.5:(x'=x-1) + 0.5:(x'=x+1);
    [] x = 0 | x = 9 -> true; endmodule";
/// A true property and a false one, both ties.
const CHECK: &str = "hyperpctl check walk.pm --json --stats \
    -f 'forall s. P(F x(s) = 9) = x(s) / 9' -f 'exists s. init(s) & P(F x(s) = 9) > 1/3'";

const PANICKING_PLUGIN: &str = r#"
use api::*;

struct Panics;

impl Solver for Panics {
    const NAME: &'static std::ffi::CStr = c"panics";
    const ACCEPTS: Accepts = Accepts::Both;

    fn solve(system: &System, _: &mut [f64]) -> Result<Outcome, Failure> {
        system.parallel(0..4, |part| assert!(part < 3, "out of luck"));
        Ok(Outcome::Converged(0))
    }
}

export_solver!(Panics);
"#;

/// What a check tells beside its verdicts.
struct Checked {
    stats: Value,
    warnings: String,
}

impl Checked {
    fn count(&self, statistic: &str) -> u64 {
        self.stats[statistic].as_u64().unwrap()
    }
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("walk.pm", WALK);
    sandbox
}

/// With the shipped solvers, as plugins, in the folder `plugins`.
fn sandbox_with_shipped_plugins() -> Sandbox {
    let sandbox = sandbox();
    sandbox.must(
        r#"shopt -s nullglob; mkdir plugins; cp "$BUILT"/libhyperpctl_plugin_*.{so,dylib} plugins"#,
    );
    sandbox
}

fn sandbox_with_faulty_plugin() -> Sandbox {
    let sandbox = sandbox();
    sandbox.build_plugin("faulty.c", "faulty", "");
    sandbox
}

/// Runs the check with these flags. Its verdicts must be right.
fn check(sandbox: &Sandbox, flags: &str) -> Checked {
    let ran = sandbox.run(&format!("{CHECK} {flags}"));
    let answer = ran.json(1);
    assert_eq!(answer["results"][0]["verdict"], "true", "{flags}");
    assert_eq!(answer["results"][1]["verdict"], "false", "{flags}");
    Checked { stats: answer["stats"].clone(), warnings: ran.err }
}

#[test]
fn the_shipped_plugins_solve_and_pass_every_trial() {
    let sandbox = sandbox_with_shipped_plugins();

    for name in [
        "gauss-seidel",
        "value-iteration",
        "sparse-lu",
        "bicgstab",
        "gmres",
        "interval-iteration",
        "optimistic-value-iteration",
    ] {
        let checked = check(&sandbox, &format!("--plugin-dir plugins --solver {name}"));
        assert!(checked.count("iterations") > 0, "{name}");
        assert_eq!(checked.warnings, "", "{name}");
        assert_contains(checked.stats["solver_origin"].as_str().unwrap(), "hyperpctl_plugin");

        sandbox.must(&format!("hyperpctl solvers --plugin-dir plugins --verify {name}"));
    }
}

#[test]
fn plugins_take_precedence_wherever_they_are_found() {
    let sandbox = sandbox_with_shipped_plugins();
    let first_origin = |preparation: &str| {
        let listed = sandbox.run(&format!("{preparation} hyperpctl solvers --json")).json(0);
        listed["solvers"][0]["origin"].clone()
    };

    assert_eq!(first_origin("cd plugins; HYPERPCTL_PLUGIN_PATH=:"), "built-in");
    assert_ne!(first_origin("HYPERPCTL_PLUGIN_PATH=nowhere:plugins"), "built-in");
    assert_ne!(first_origin("cp plugins/* bin;"), "built-in");
}

#[test]
fn the_example_in_c_solves_with_its_option() {
    let sandbox = sandbox();
    sandbox.must("hyperpctl solvers --c-header > hyperpctl_solver.h");
    sandbox.must(r#"cc -O2 -shared -fPIC -I. "$CHECKOUT/plugins/sor-c/sor.c" -o libsor.so"#);
    sandbox.must("hyperpctl solvers --verify ./libsor.so");

    let with_omega = "--solver ./libsor.so --solver-option omega";
    let plain = check(&sandbox, &format!("{with_omega}=1"));
    let relaxed = check(&sandbox, &format!("{with_omega}=1.5"));
    assert!(relaxed.count("iterations") < plain.count("iterations"));
    assert_eq!(relaxed.count("solver_failures"), 0);

    sandbox.run(&format!("{CHECK} {with_omega}=2")).refused("between 0 and 2");
    sandbox
        .run("hyperpctl solvers --verify ./libsor.so --solver-option omega=2")
        .refused("between 0 and 2");
}

#[test]
fn a_plugin_keeps_its_set_up_for_all_right_sides_and_then_frees_it() {
    let sandbox = sandbox();
    sandbox.build_plugin("reusing.c", "reusing", "");

    let verified = sandbox.run("hyperpctl solvers --verify ./libreusing.so");
    assert_eq!(verified.status, 0);

    let mut sessions: Vec<&str> = verified.err.lines().collect();
    sessions.sort_unstable();
    sessions.dedup();
    assert_eq!(sessions, ["set up, solve, release", "set up, solve, solve, solve, release"]);
}

#[test]
fn options_can_make_a_plugin_need_the_rows() {
    let sandbox = sandbox_with_shipped_plugins();
    sandbox.build_plugin("reusing.c", "reusing", "");

    for (solver, is_matrix_free) in [
        ("./libreusing.so", true),
        ("./libreusing.so --solver-option rows=1", false),
        ("gmres --solver-option restart=5", true),
        ("gmres --solver-option preconditioner=ilu0", false),
    ] {
        let command = format!("hyperpctl solvers --json --plugin-dir plugins --solver {solver}");
        let listed = sandbox.run(&command).json(0);
        assert_eq!(listed["solvers"][0]["matrix_free"], is_matrix_free, "{solver}");
    }
}

#[test]
fn a_faulty_solver_is_named_and_changes_no_verdict() {
    let sandbox = sandbox_with_faulty_plugin();

    for (fault, cause) in [
        ("lie", "cannot be certified"),
        ("nan", "not finite"),
        ("stall", "did not converge"),
        ("tamper", "changed the system"),
        ("overrun", "past the end"),
        ("round", "floating-point mode"),
    ] {
        let solver = format!("./libfaulty.so --solver-option fault={fault}");

        let checked = check(&sandbox, &format!("--solver {solver} --max-iterations 5000"));
        assert!(checked.count("solver_failures") > 0, "{fault}");
        assert_contains(&checked.warnings, "warning: the solver faulty failed");
        assert_contains(&checked.warnings, cause);

        let verified = sandbox.run(&format!("hyperpctl solvers --verify {solver}"));
        assert_eq!(verified.status, 1, "{fault}");
    }
}

#[test]
fn a_solver_that_fails_under_schedulers_again_hides_no_later_warning() {
    let sandbox = sandbox_with_faulty_plugin();
    sandbox.write(
        "walk.nm",
        "mdp formula root = pow(x, 0.5); module m x : [0..4] init 2;
         [] x>0 & x<4 -> 1/2:(x'=x+1) + 1/2:(x'=x-1); [] x>0 & x<4 -> 1/3:(x'=x+1) + 2/3:(x'=x-1);
         [] x=0 | x=4 -> true; endmodule",
    );
    let under_a_scheduler = "exists scheduler a. exists s. init(s) &";
    let ran = sandbox.run(&format!(
        "hyperpctl check walk.nm --solver ./libfaulty.so --solver-option fault=nan \
         -f '{under_a_scheduler} P(F x(s) = 4) > 0.4' -f '{under_a_scheduler} P(F root(s) > 1.9) > 0.4'"
    ));
    assert_eq!(ran.status, 0);
    assert_eq!(ran.err.matches("the solver faulty failed").count(), 1);
    assert_contains(&ran.err, "the formula `root` is irrational");
}

#[test]
fn an_error_too_small_to_count_as_a_failure_decides_no_tie() {
    let sandbox = sandbox_with_faulty_plugin();
    let checked = check(&sandbox, "--solver ./libfaulty.so --solver-option fault=nudge");
    assert!(checked.count("exact_comparisons") > 0);
}

#[test]
fn a_panic_in_a_rust_plugin_is_a_failure_like_any_other() {
    let sandbox = sandbox();
    sandbox.write("plugin.rs", PANICKING_PLUGIN);
    let rustc = "CARGO_PKG_VERSION=1 rustc --edition 2024";
    let api = r#""$CHECKOUT/crates/solver-api/src/lib.rs""#;
    sandbox.must(&format!("{rustc} --crate-type lib --crate-name api {api}"));
    sandbox.must(&format!("{rustc} --crate-type cdylib --extern api=libapi.rlib plugin.rs"));
    sandbox.must("mv libplugin.* libpanics.so");

    let checked = check(&sandbox, "--solver ./libpanics.so");
    let warning = "the solver panics failed on a system of 8 unknowns: panic: out of luck";
    assert_contains(&checked.warnings, warning);
}

#[test]
fn a_solver_that_hangs_cannot_outlast_the_time_limit() {
    let flags = "--solver ./libfaulty.so --solver-option fault=hang --timeout 0.5";
    let ran = sandbox_with_faulty_plugin().run(&format!("{CHECK} {flags}"));
    assert_eq!(ran.json(3)["results"][1]["verdict"], "unknown");
}

#[test]
fn what_is_no_plugin_is_refused_with_its_name_and_the_cause() {
    let sandbox = sandbox();
    sandbox.write("libtext.so", "text");
    sandbox.build_plugin("faulty.c", "future", "-DVERSION=99");
    sandbox.build_plugin("faulty.c", "other", "-Dhyperpctl_plugin=other");
    sandbox.build_plugin("reusing.c", "short", "-DSIZE=0");
    sandbox.build_plugin("reusing.c", "leaky", "-DRELEASE=NULL");
    sandbox.must("head -c 2000 libfuture.so > libcut.so");

    // The first three causes depend on the system.
    for (file, cause) in [
        ("libtext.so", ""),
        ("libmissing.so", ""),
        ("libcut.so", ""),
        ("libfuture.so", "it has ABI version 99"),
        ("libother.so", "it does not define `hyperpctl_plugin`"),
        ("libshort.so", "the `size` of its extension is 0"),
        ("libleaky.so", "it has `solve_with`, but its `release` is NULL"),
    ] {
        let ran = sandbox.run(&format!("{CHECK} --solver ./{file}"));
        ran.refused(&format!("{file}: is no solver plugin: {cause}"));
    }

    let passed_over = check(&sandbox, "--plugin-dir . --solver bicgstab");
    assert_contains(&passed_over.warnings, "warning: ./libtext.so: is no solver plugin");
    sandbox.run(&format!("{CHECK} --solver bicgstap")).refused("did you mean `bicgstab`");
}

/// The numbers on each line of a Matrix Market file. The first line has the sizes.
fn matrix_market(text: &str) -> Vec<Vec<f64>> {
    let lines = text.lines().filter(|line| !line.starts_with('%'));
    lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
}

#[test]
fn exported_systems_have_the_solution_of_the_check() {
    let sandbox = sandbox();
    check(&sandbox, "--export-systems systems");

    let matrix = matrix_market(&sandbox.read("systems/system-1.mtx"));
    let b = matrix_market(&sandbox.read("systems/system-1-rhs.mtx"));
    assert_eq!(matrix[0], [8.0, 8.0, 22.0]);
    assert_eq!(matrix.len(), 1 + 22);
    assert_eq!(b[0], [8.0, 1.0]);

    // The values of x, in the order in which exploration finds them, are nine times the solution.
    let ninths = [3.0, 2.0, 4.0, 1.0, 5.0, 6.0, 7.0, 8.0];
    let mut product = [0.0; 8];
    for entry in &matrix[1..] {
        let row = entry[0] as usize - 1;
        let column = entry[1] as usize - 1;
        product[row] += entry[2] * ninths[column];
    }

    let nine_times_b: Vec<f64> = b[1..].iter().map(|line| 9.0 * line[0]).collect();
    assert_eq!(nine_times_b, product);
}
