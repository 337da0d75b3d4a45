//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, Parser, Subcommand};
use hyperpctl::{
    Budget, Engine, Extreme, Format, Options, ProductForm, Reduction, Solver, Wording,
};

const EXAMPLES: &str = "\
Examples:
  hyperpctl check model.dtmc -f 'forall s, t. init(s) & init(t) -> P(F a(s)) = P(F a(t))'
  hyperpctl check model.pm properties.hpctl --const N=4 --stats
  hyperpctl eval model.tra -f 'P(F done(s))' --where 'init(s)' --exact
  hyperpctl convert model.pm model.drn

Exit status: 0 done, and every property holds; 1 a property is violated; 2 bad input or usage;
3 a limit left something undecided; 4 a plugin ended the process.";

const CHECK_EXAMPLES: &str = "\
Examples:
  hyperpctl check model.dtmc -f 'forall s. init(s) -> P(F<=10 done(s)) > 0.9'
  hyperpctl check model.pm properties.hpctl --const N=4,eps=ln(3) --dot witness.dot
  hyperpctl check model.pm properties.props --exact
  hyperpctl check model.nm -f 'exists scheduler a. forall s. P(F done(s)) = 1' --induced chain.dtmc
  hyperpctl check model.tra properties.hpctl --solver ./libsor.so --solver-option omega=1.2";

const EVAL_EXAMPLES: &str = "\
Examples:
  hyperpctl eval model.dtmc -f 'P(F a(s))' --csv
  hyperpctl eval model.pm -f 'P=? [ F x=7 ]' --exact
  hyperpctl eval model.dtmc -f 'P(F yes(s)) / P(F yes(t))' --where 'init(s) & init(t)' --max --exact";

/// Checks probabilistic hyperproperties (HyperPCTL) of Markov chains and MDPs, with exact verdicts
#[derive(Parser)]
#[command(name = "hyperpctl", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Decide properties, and give the values of numeric ones
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Give the value of a term or formula in each assignment of its free variables
    #[command(after_help = EVAL_EXAMPLES)]
    Eval(Eval),
    /// Show a model's size, labels and variables
    Info(Info),
    /// Write a model in another format
    Convert(Convert),
    /// Solve a linear system that --export-systems wrote, to measure a solver alone
    Solve(Solve),
    /// List the linear solvers, or test one
    Solvers(Solvers),
    /// Print a completion script
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Write the manual pages
    Man {
        /// The folder that gets them
        folder: PathBuf,
    },
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) model: ModelFile,
    #[command(flatten)]
    pub(crate) work: Work,
    /// A property to check, after those of the file; may be repeated
    #[arg(short, long, allow_hyphen_values = true, help_heading = None)]
    pub(crate) formula: Vec<String>,
    /// Give the values of numeric properties as fractions, in place of bounds
    #[arg(long, help_heading = None)]
    pub(crate) exact: bool,
    /// Draw what the witnesses reach, for Graphviz
    #[arg(long, value_name = "FILE", help_heading = None)]
    pub(crate) dot: Option<PathBuf>,
    /// Save the chain that the schedulers of a witness induce on an MDP, in the format of the extension
    #[arg(long, value_name = "FILE", help_heading = None)]
    pub(crate) induced: Option<PathBuf>,
    /// Give verdicts and witnesses alone: no explanation, and no test for vacuity
    #[arg(long, help_heading = None)]
    pub(crate) brief: bool,
}

#[derive(Args)]
pub(crate) struct Eval {
    #[command(flatten)]
    pub(crate) model: ModelFile,
    #[command(flatten)]
    pub(crate) work: Work,
    /// The term or formula, or a property of PRISM's
    #[arg(short, long, value_name = "TERM_OR_FORMULA", allow_hyphen_values = true, help_heading = None)]
    pub(crate) formula: String,
    /// Only the assignments that satisfy this
    #[arg(long = "where", value_name = "FORMULA", allow_hyphen_values = true, help_heading = None)]
    pub(crate) filter: Option<String>,
    /// A row for each value too, as in 'v in values(out)'; may be repeated
    #[arg(long, value_name = "NAME in RANGE", help_heading = None)]
    pub(crate) over: Vec<String>,
    /// Give fractions in place of bounds
    #[arg(long, help_heading = None)]
    pub(crate) exact: bool,
    /// Only one row, with the least value
    #[arg(long, conflicts_with = "max", help_heading = None)]
    pub(crate) min: bool,
    /// Only one row, with the greatest value
    #[arg(long, help_heading = None)]
    pub(crate) max: bool,
    /// Write the table as CSV
    #[arg(long, conflicts_with = "json", help_heading = None)]
    pub(crate) csv: bool,
    /// Add the states' variables to CSV, as columns such as s.x, and to JSON; text always has them
    #[arg(long, help_heading = None)]
    pub(crate) variables: bool,
}

impl Eval {
    pub(crate) fn extreme(&self) -> Option<Extreme> {
        if self.min {
            Some(Extreme::Min)
        } else if self.max {
            Some(Extreme::Max)
        } else {
            None
        }
    }
}

#[derive(Args)]
pub(crate) struct Info {
    #[command(flatten)]
    pub(crate) model: ModelFile,
    /// Write JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    pub(crate) model: ModelFile,
    /// The file to write: .dtmc, .mdp, .json, .tra (with .lab and .sta), .drn, .csv, .tsv or .dot
    pub(crate) output: PathBuf,
}

#[derive(Args)]
pub(crate) struct Solve {
    /// I - A as NAME.mtx, with b in NAME-rhs.mtx beside it
    pub(crate) system: PathBuf,
    /// Show the true residual after 1, 2, 3, 4, 6, 8, … iterations of a named solver
    #[arg(long, conflicts_with = "stats")]
    pub(crate) trace: bool,
    /// Write JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Show sizes, times and iterations
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) solving: Solving,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Solvers {
    /// List this solver alone
    #[arg(long, value_name = "NAME_OR_PATH", conflicts_with = "verify")]
    pub(crate) solver: Option<String>,
    /// Run a solver on systems with known solutions; status 1 if it fails any
    #[arg(long, value_name = "NAME_OR_PATH")]
    pub(crate) verify: Option<String>,
    #[command(flatten)]
    pub(crate) plugins: Plugins,
    /// Print the C header for plugins
    #[arg(long, exclusive = true)]
    pub(crate) c_header: bool,
    /// Write JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct ModelFile {
    /// The model: .dtmc, .mdp, .json, .tra, .pexp, .drn, .csv, .tsv or a PRISM program; it may be packed with gzip or xz
    #[arg(value_name = "MODEL")]
    pub(crate) path: PathBuf,
    /// Values for constants, as in N=16,p=1/3; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", help_heading = "Model")]
    pub(crate) constants: Vec<String>,
    /// dtmc (or mdp), json, tra, drn, prism or csv (or tsv) [default: told from the content]
    #[arg(long, help_heading = "Model")]
    pub(crate) format: Option<Format>,
    /// Read 0.3333333333333333 as written, and not as 1/3
    #[arg(long, help_heading = "Model")]
    pub(crate) literal: bool,
    /// Divide every row by its sum, so that counts can stand for probabilities
    #[arg(long, help_heading = "Model")]
    pub(crate) normalise: bool,
    /// Take the columns of a CSV matrix for the sources, and not its rows
    #[arg(long, help_heading = "Model")]
    pub(crate) transpose: bool,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Limits {
    /// Stop after this long, with status 3
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    pub(crate) timeout: Option<Duration>,
    /// Stop at this much memory, with status 3 [default: what the machine has free]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    pub(crate) memory_limit: Option<u64>,
}

impl Limits {
    /// The limits of the run, whose clock starts now.
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.memory_limit)
    }
}

#[derive(Args)]
pub(crate) struct Plugins {
    /// An option for the solver; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting, help_heading = "Solving")]
    pub(crate) solver_option: Vec<(String, String)>,
    /// A folder of solver plugins, searched before HYPERPCTL_PLUGIN_PATH; may be repeated
    #[arg(long, value_name = "DIR", help_heading = "Solving")]
    pub(crate) plugin_dir: Vec<PathBuf>,
}

/// What `check` and `eval` share.
#[derive(Args)]
pub(crate) struct Work {
    /// A property file, ours (.hpctl) or PRISM's (.props, .pctl); `eval` uses its definitions only
    pub(crate) properties: Option<PathBuf>,
    /// Write JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Show sizes, times, iterations and exact work
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) solving: Solving,
    /// auto, or naive for the algorithm on the full product from Ábrahám and Bonakdarpour,
    /// "HyperPCTL: A Temporal Logic for Probabilistic Hyperproperties", QEST 2018
    #[arg(long, default_value = "auto", help_heading = "Solving")]
    pub(crate) engine: Engine,
    /// built or matrix-free, for every product that can have that form [default: by its size]
    #[arg(long, value_name = "FORM", value_parser = parse_product, help_heading = "Solving")]
    pub(crate) product: Option<ProductForm>,
    /// Write the linear system of each unbounded term as Matrix Market files
    #[arg(long, value_name = "DIR", help_heading = "Solving")]
    pub(crate) export_systems: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) disabled: Disabled,
}

/// How linear systems are solved.
#[derive(Args)]
pub(crate) struct Solving {
    /// auto, one that `hyperpctl solvers` lists, or the path of a plugin; if installed by pip, also of a Python file
    #[arg(long, value_name = "NAME_OR_PATH", default_value = "auto", help_heading = "Solving")]
    pub(crate) solver: String,
    #[command(flatten)]
    pub(crate) plugins: Plugins,
    /// The cap on a named solver's iterations for one system
    #[arg(long, value_name = "N", default_value_t = Options::default().max_iterations, help_heading = "Solving")]
    pub(crate) max_iterations: u64,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Solving")]
    pub(crate) threads: Option<u16>,
    /// The relative width of the bounds on values; no verdict depends on it
    #[arg(long, default_value = "1e-6", help_heading = "Solving")]
    pub(crate) precision: f64,
}

impl Solving {
    /// The options for the `solver` that was named, once it is loaded.
    pub(crate) fn options(&self, solver: Option<Solver>, budget: &Budget) -> Options {
        let mut options = Options::default();
        options.wording = Wording::CommandLine;
        options.solver = solver;
        options.max_iterations = self.max_iterations;
        options.precision = self.precision;
        options.budget = budget.clone();
        if let Some(threads) = self.threads {
            options.threads = threads.into();
        }
        options
    }

    /// The name or path of the solver, unless the choice is left to the checker.
    pub(crate) fn named_solver(&self) -> Option<&str> {
        if self.solver == "auto" { None } else { Some(&self.solver) }
    }
}

/// A flag `--no-NAME` for each reduction.
pub(crate) struct Disabled {
    pub(crate) reductions: Vec<Reduction>,
}

impl Args for Disabled {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(Reduction::all().map(disabling_flag))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

fn disabling_flag(reduction: Reduction) -> Arg {
    Arg::new(reduction.name())
        .long(format!("no-{}", reduction.name()))
        .action(ArgAction::SetTrue)
        .help(reduction.without())
        .help_heading("Reductions")
        .hide_short_help(true)
}

impl FromArgMatches for Disabled {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_disabled = |reduction: &Reduction| matches.get_flag(reduction.name());
        Ok(Self { reductions: Reduction::all().filter(is_disabled).collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn parse_product(text: &str) -> Result<ProductForm, &'static str> {
    let forms = [ProductForm::Built, ProductForm::MatrixFree];
    forms.into_iter().find(|form| form.name() == text).ok_or("expected `built` or `matrix-free`")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    if let Ok(seconds) = text.parse()
        && let Ok(duration) = Duration::try_from_secs_f64(seconds)
        && !duration.is_zero()
    {
        return Ok(duration);
    }
    Err("expected a positive number of seconds")
}

/// The two sides of `NAME=VALUE`.
pub(crate) fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.trim().to_owned()))
        }
        _ => Err("expected a name, `=` and a value"),
    }
}
