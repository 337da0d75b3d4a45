//! CSV and TSV, as pandas, R and spreadsheets save them.

use std::fs;

use hyperpctl_formats::{Format, ReadOptions, load, save};
use hyperpctl_limits::Budget;
use hyperpctl_model::MarkovModel;
use hyperpctl_text::{Source, quote};

use crate::reading::{read, read_saved, read_with, transitions};

/// The transitions of nearly every table here.
const CHAIN: &str = "0>0:1/4 0>1:3/4 1>1:1";

fn names(model: &MarkovModel) -> Vec<String> {
    let states = 0..model.chain().states() as u32;
    states.map(|state| model.state_name(state).into_owned()).collect()
}

fn counts() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.normalise = true;
    options
}

fn transposed() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.transpose = true;
    options
}

#[track_caller]
fn read_table(text: &str, options: &ReadOptions) -> MarkovModel {
    read_with(&[("m.csv", text)], options).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn assert_is_the_chain(text: &str, expected_names: [&str; 2]) {
    let model = read_table(text, &ReadOptions::default());
    assert_eq!(transitions(&model), CHAIN, "{text}");
    assert_eq!(names(&model), expected_names, "{text}");
}

#[track_caller]
fn assert_refused(text: &str, options: &ReadOptions, place: &str, cause: &str) {
    let message = read_with(&[("m.csv", text)], options).expect_err(text).to_string();
    assert!(message.contains(place) && message.contains(cause), "{text}\n{message}");
}

#[test]
fn matrices_are_read_as_pandas_saves_them() {
    assert_is_the_chain(",a,b\na,0.25,0.75\nb,0.0,1.0\n", ["a", "b"]);
    assert_is_the_chain("state,a,b\nb,,1.0\na,0.25,0.75\n", ["a", "b"]);
    assert_is_the_chain("a,b\n0.25,0.75\n0.0,1.0\n", ["a", "b"]);
    assert_is_the_chain("a,0.25,0.75\nb,0.0,1.0\n", ["a", "b"]);
    assert_is_the_chain(",a,b\n0,0.25,0.75\n1,0.0,1.0\n", ["a", "b"]);
    assert_is_the_chain(",0,1\na,0.25,0.75\nb,0.0,1.0\n", ["a", "b"]);
    assert_is_the_chain(",0,1\n0,0.25,0.75\n1,,1.0\n", ["0", "1"]);
    assert_is_the_chain("0,1\n0.25,0.75\n0.0,1.0\n", ["0", "1"]);
    assert_is_the_chain(",10,20\n20,0.0,1.0\n10,0.25,0.75\n", ["10", "20"]);
    assert_is_the_chain("row_0,10,20\n10,0.25,0.75\n20,0.0,1.0\n", ["10", "20"]);
    assert_is_the_chain("from,1,2+\n1,0.25,0.75\n2+,0.0,1.0\n", ["1", "2+"]);
    assert_is_the_chain("# by NumPy today\n2.5e-01,7.5e-01\n0.0e+00,1.0e+00\n", ["0", "1"]);
}

#[test]
fn matrices_are_read_as_r_saves_them() {
    assert_is_the_chain("\"\",\"a\",\"b\"\n\"a\",0.25,0.75\n\"b\",0,1\n", ["a", "b"]);
    assert_is_the_chain("\"\";\"a\";\"b\"\n\"a\";0,25;0,75\n\"b\";0;1\n", ["a", "b"]);
    assert_is_the_chain("\"\",\"V1\",\"V2\"\n\"1\",0.25,0.75\n\"2\",0,1\n", ["V1", "V2"]);
    assert_is_the_chain("\"a\"\t\"b\"\n\"a\"\t0.25\t0.75\n\"b\"\t0\t1\n", ["a", "b"]);
}

#[test]
fn matrices_are_read_as_spreadsheets_save_them() {
    for text in [
        "\u{feff}Chain, 2025;;;\r\n;;;\r\nfrom/to;a;b;\r\na;0,25;0,75;\r\nb;;1;\r\n;;;\r\n",
        "Chain, 2025\n;a;b\na;0,25;0,75\nb;0,0;1,0\n",
        "sep=:\n:a:b\na:1/4:3/4\nb::1",
        ",,,\n,Chain,,\n,,a,b\n,a,25%,75%\n,,,\n,b,,100%\n",
        ",a,b\na,\"0,25\",\"75,0\u{a0}%\"\nb,0,1.00E+02%\n",
        " , a, \"b\"\na , 0.25, 0.75\nb , 0, 1\n",
    ] {
        assert_is_the_chain(text, ["a", "b"]);
    }
    assert_is_the_chain("0,25;0,75;\n;1;\n;;\n", ["0", "1"]);
    assert_is_the_chain(",\"a,\"\"x\"\"\",\"b\nc\"\n0,0.25,0.75\n1,0,1", ["a,\"x\"", "b\nc"]);

    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let unicode_text = [("m.txt", "\u{feff}\tä\tb\r\nä\t25%\t75%\r\nb\t\t100%\r\n")];
    let model = read_saved(&unicode_text, utf16, &ReadOptions::default()).unwrap();
    assert_eq!(transitions(&model), CHAIN);
    assert_eq!(names(&model), ["ä", "b"]);
}

#[test]
fn empty_cells_are_zeros_also_in_the_corner_and_at_the_edges() {
    for (text, expected) in [
        (",1\n1,\n", "0>1:1 1>0:1"),
        (",1\n,1\n", "0>1:1 1>1:1"),
        ("1,\n1,\n", "0>0:1 1>0:1"),
        (",.3,.7\n.3,,.7\n.7,.3,\n", "0>1:3/10 0>2:7/10 1>0:3/10 1>2:7/10 2>0:7/10 2>1:3/10"),
        (",a,b\na,,\nb,1,\n", "0>0:1 1>0:1"),
    ] {
        assert_eq!(transitions(&read_table(text, &ReadOptions::default())), expected, "{text}");
    }
}

#[test]
fn a_matrix_may_have_one_state() {
    for (text, name) in [("1", "0"), ("a,1", "a"), ("Title\n,a\na,1", "a")] {
        assert_eq!(names(&read_table(text, &ReadOptions::default())), [name], "{text}");
    }
}

#[test]
fn a_percentage_may_be_a_printed_double() {
    let model = read(&[("m.csv", "33.3333333333333%,66.6666666666667%\n0%,100%")]);
    assert_eq!(transitions(&model), "0>0:1/3 0>1:2/3 1>1:1");
}

#[test]
fn edge_lists_are_read_by_their_headings() {
    for text in [
        "From,To,Probability\na,b,.75\na,a,.25\nb,b,1\n",
        "state,next,proportion\na,b,.75\na,a,.25\nb,b,1\n",
        ",source,target,weight\n0,a,a,0.25\n1,b,b,1\n2,a,b,0.5\n3,a,b,0.25\n4,b,a,\n",
        "Chain;;\np;to_state;From state\n25%;a;a\n0,75;b;a\n1;b;b\n;;\n",
    ] {
        assert_is_the_chain(text, ["a", "b"]);
    }

    let like_headings = read(&[("m.csv", "start,middle,end\n0,1,0\n0,0,1\n0,0,1")]);
    assert_eq!(names(&like_headings), ["start", "middle", "end"]);

    let model = read(&[("m.csv", "from,to,count,p,note\na,a,7,1,stays")]);
    assert!(model.notices()[0].to_string().contains("not read: `count`, `note`"));
}

#[test]
fn the_content_tells_a_table_from_the_other_formats() {
    for (name, text) in [
        ("m.tsv", "state\ta\tb\na\t.25\t.75\nb\t0\t1"),
        ("m.tsv", "state\tnext\tp\tnote\na\ta\t.25\tx\na\tb\t.75\ty"),
        ("m", "state,a,b\na,.25,.75\nb,0,1"),
        ("m.csv", "a -> a .25\na -> b .75"),
    ] {
        assert_eq!(transitions(&read(&[(name, text)])), CHAIN, "{text}");
    }

    let mut options = ReadOptions::default();
    options.format = Some(Format::Csv);
    let like_two_counts = read_with(&[("m", "0\t1\n1\t0")], &options).unwrap();
    assert_eq!(transitions(&like_two_counts), "0>1:1 1>0:1");
}

#[test]
fn columns_are_the_sources_only_on_request() {
    let by_columns = ",a,b\nb,0.75,1\na,0.25,0\n";
    assert_eq!(transitions(&read_table(by_columns, &transposed())), CHAIN);
    assert_refused(by_columns, &ReadOptions::default(), "m.csv", "`transpose` takes the columns");
    assert_refused(by_columns, &counts(), "m.csv", "`transpose` takes the columns");

    assert_refused("0.25,0.75\n0,1", &transposed(), "m.csv", "leave out the option `transpose`");
    assert_refused("1,0.5\n0,0.4", &transposed(), "m.csv:1:3", "state 1 sum to 0.9");
    assert_refused("from,to,p\na,a,1", &transposed(), "m.csv", "is for a matrix");
    assert_refused("a -> a 1", &transposed(), "m.csv", "is for a matrix");
}

#[test]
fn counts_are_read_unless_they_are_ambiguous() {
    for text in [",0,1\n0,1,3\n1,0,9\n", "1000;3000\n0;1,5", "1.125,3.375\n0,2"] {
        assert_eq!(transitions(&read_table(text, &counts())), CHAIN, "{text}");
    }
    assert_refused("500,\"1,500\"\n0,1", &counts(), "m.csv:1:5", "write 1500 or 1,5000");
    assert_refused("500;1.500\n0;1", &counts(), "m.csv:1:5", "write 1500 or 1.5000");
    assert_refused(",3,7\n3,,5\n7,5,\n", &counts(), "m.csv:1:1", "names or counts");
}

#[test]
fn the_names_of_a_cross_table_are_never_taken_for_counts() {
    for text in [",1,2\n0,1,2\n1,1,3\n", ",1,2\n0,,2\n1,1,\n", ",0.5,1.5\n1.5,1,2\n0.5,1,3\n"] {
        assert_refused(text, &counts(), "m.csv:1:1", "names or counts");
    }

    let with_corner = read_table("from,0.5,1.5\n0.5,1,3\n1.5,0,2\n", &counts());
    assert_eq!(transitions(&with_corner), CHAIN);
    assert_eq!(names(&with_corner), ["0.5", "1.5"]);
}

#[test]
fn numbers_that_cannot_be_names_are_read() {
    let unsorted_counts = read_table(",3,1\n2,,2\n1,,\n", &counts());
    assert_eq!(transitions(&unsorted_counts), "0>1:3/4 0>2:1/4 1>0:1/2 1>2:1/2 2>0:1");

    let probabilities = read_table("start,1\n0,1\n1,0\n", &ReadOptions::default());
    assert_eq!(transitions(&probabilities), "0>1:1 1>0:1");
    assert_eq!(names(&probabilities), ["start", "1"]);
}

#[test]
fn a_state_on_one_side_only_is_never_entered_or_never_left() {
    for (text, expected_names, expected) in [
        ("row_0,0,1\n0,1,3\n1,1,0\n2,1,0\n", "0 1 2", "0>0:1/4 0>1:3/4 1>0:1 2>0:1"),
        ("row_0,0,1,2\n0,1,3,0\n1,0,0,1\n", "0 1 2", "0>0:1/4 0>1:3/4 1>2:1 2>2:1"),
        ("row_0,1.0,2.0\n0,2,0\n1,1,3\n", "0 1 2", "0>1:1 1>1:1/4 1>2:3/4 2>2:1"),
        ("\"\",\"1\",\"2\"\n\"0\",2,0\n\"1\",1,3\n", "0 1 2", "0>1:1 1>1:1/4 1>2:3/4 2>2:1"),
        ("s,b,c\nb,1.0,3.0\nc,1.0,1.0\na,2.0,\n", "b c a", "0>0:1/4 0>1:3/4 1>0:1/2 1>1:1/2 2>0:1"),
        ("row_0,1,2\n\n0,2,0\n1,1,3\n", "0 1 2", "0>1:1 1>1:1/4 1>2:3/4 2>2:1"),
        ("b c\na 2 0\nb 1 3\n", "a b c", "0>1:1 1>1:1/4 1>2:3/4 2>2:1"),
    ] {
        let model = read_table(text, &counts());
        assert_eq!(names(&model).join(" "), expected_names, "{text}");
        assert_eq!(transitions(&model), expected, "{text}");
    }
}

#[test]
fn blanks_may_separate_the_cells_whatever_the_file_is_called() {
    for (text, expected) in [
        ("2.500000000000000000e-01 7.500000000000000000e-01\n0.0e+00 1.0e+00\n", CHAIN),
        ("\"a x\" \"b\"\n\"a x\" 0.25 0.75\n\"b\" 0 1\n", CHAIN),
        ("next     a     b\nstate\na     0.25  0.75\nb     0.00  1.00\n", CHAIN),
        ("Weather\n0,25 0,75\n0 1\n", CHAIN),
        (" 0 1\n0 0.25 0.75\n1 0 1\n", CHAIN),
        ("\"from\" \"to\" \"p\"\n\"1\" a a .25\n\"2\" a b .75\n\"3\" b b 1\n", CHAIN),
        ("# from to p\n0.0e+00 0.0e+00 .25\n0.0e+00 1.0e+00 .75\n1.0e+00 1.0e+00 1\n", CHAIN),
        ("1 0\n1 0\n", "0>0:1 1>0:1"),
        // This is a `.tra`.
        ("2 3\n0 0 0.25\n0 1 0.75\n1 1 1\n", CHAIN),
    ] {
        for name in ["m.csv", "m.txt"] {
            assert_eq!(transitions(&read(&[(name, text)])), expected, "{text}");
        }
    }
}

#[test]
fn a_comment_of_numpy_names_the_states_and_their_numbers_still_find_them() {
    for text in
        ["# a,b\n.25,.75\n0,1\n", "# Chain\n# a b\n.25 .75\n0 1\n# 2024\n", "# a, b\n.25 .75\n0 1"]
    {
        assert_is_the_chain(text, ["a", "b"]);
        assert_eq!(read(&[("m.csv", text)]).state_named("1"), Some(1));
    }
    assert_eq!(read(&[("m.csv", "# 1,2\n.25,.75\n0,1\n")]).state_named("1"), Some(0));
}

#[test]
fn lines_around_the_table_and_an_index_are_skipped() {
    for text in [
        "Year,2024,\nAuthor,Jane,\n,,\n,a,b\na,.25,.75\nb,0,1\n,,\nSource: survey,,\nn,120,\n",
        "Year,2024\n,a,b\na,.25,.75\nb,0,1\nSource,survey,2024\n",
        "Year,2024,\na,.25,.75\nb,0,1\nSource: survey\n",
        ",a,b\na,.25,.75\nb,0,1\n\nStationary,0,1\n",
        ",p,p\nto,a,b\nfrom,,\na,.25,.75\nb,,1\n",
        "Years,2024,2025\n,a,b\na,.25,.75\nb,0,1\nn,120,80\n",
        "Year,2024\na,b\n.25,.75\n0,1\nn,120\n",
        ",a,b\na,.25,.75\nb,,1\nSample size,120,\n",
        ",,To,\n,,a,b\nFrom,a,.25,.75\n,b,0,1\n",
        ",index,a,b\n0,a,.25,.75\n1,b,0,1\n",
        "\"state\" \"a\" \"b\"\n\"1\" \"a\" .25 .75\n\"2\" \"b\" 0 1\n",
        "| | a | b |\n|---|---|---|\n| a | .25 | .75 |\n| b | 0 | 1 |\n",
        "Year,2024\nstate_from,state_to,share\na,a,.25\na,b,.75\nb,b,1\nTotal,,2\nSource: survey\n",
    ] {
        assert_is_the_chain(text, ["a", "b"]);
    }
    assert_is_the_chain(",state,1,2\n0,1,.25,.75\n1,2,0,1\n", ["1", "2"]);
    assert_is_the_chain("Year,2024\n\n.25,.75\n0,1\n", ["0", "1"]);
}

#[test]
fn a_line_with_a_name_or_only_numbers_belongs_to_the_table() {
    for (text, place, cause) in [
        (",a,b\na,.25,.75\n,,\nb,see note,\n", "m.csv:4:3", "is not a number"),
        (",a,b\na,.25,.75\nb,0,1\n\n2024\n", "m.csv:5:5", "expected 3 cells"),
        (",a,b\na,.25,.75\nb,0,1\nc,NA,1\nb,0,1\n", "m.csv:4:3", "is not a number"),
        ("from,to,p\na,b,1\nb,unknown\n", "m.csv:3:10", "expected 3 cells"),
        ("a,b,1\nfrom,to,p\nb,a,1\n", "m.csv:1:1", "above the header"),
    ] {
        assert_refused(text, &ReadOptions::default(), place, cause);
    }
}

#[test]
fn a_whole_double_names_a_state_by_its_digits_unless_one_side_has_both() {
    assert_is_the_chain("state,0.0,1.0\n0,.25,.75\n1,0,1\n", ["0", "1"]);
    assert_is_the_chain("from;to;p\n0;0,0;0,25\n0;1,0;0,75\n1;1,0;1\n", ["0", "1"]);
    assert_is_the_chain("from,to,p\n1,1,.25\n1,1.0,.75\n1.0,1.0,1\n", ["1", "1.0"]);
    assert_eq!(read(&[("m.csv", "from,to,p\n1.0,1.0,1\n")]).state_named("1.0"), Some(0));
}

#[test]
fn a_prefix_of_one_side_is_dropped() {
    assert_is_the_chain(",To_sun,To_snow\nFrom_snow,0,1\nFrom_sun,.25,.75\n", ["sun", "snow"]);
    assert_is_the_chain("state,Next 10,Next 20\n10,.25,.75\n20,0,1\n", ["10", "20"]);
    assert_is_the_chain(",To_1,To_0\n0,0,1\n1,.25,.75\n", ["1", "0"]);
    assert_is_the_chain("\"\",\"X1\",\"X2\"\n\"1\",.25,.75\n\"2\",0,1\n", ["1", "2"]);
    assert_is_the_chain(",to-1,to1\nfrom-1,.25,.75\nfrom1,0,1\n", ["-1", "1"]);
    assert_is_the_chain(",s1,s2\n0,.25,.75\n1,0,1\n", ["s1", "s2"]);
}

#[test]
fn totals_are_dropped_with_a_note_whatever_they_are_called() {
    for (text, options) in [
        ("from,a,b,Alle\na,1,3,4\nb,0,2,2\nAlle,1,5,6\n", counts()),
        ("row_0,0.0,1.0,All\n0,1,3,4\n1,0,2,2\nAll,1,5,6\n", counts()),
        (",a,b,\na,1,3,4\nb,0,2,2\n,1,5,6\n", counts()),
        (",a,b,Check\na,24.9%,74.7%,100%\nb,,100%,100%\n", counts()),
        ("1,3,4\n0,2,2\n1,5,6\n", counts()),
        (",a,b,Check\na,25%,75%,100%\nb,,100%,100%\n", ReadOptions::default()),
        (",a,b\na,.25,.75\nb,0,1\nTotal,.25,1.75\n", ReadOptions::default()),
        (",a,b\na,.25,0\nb,.75,1\nTotal,1,1\n", transposed()),
    ] {
        let model = read_table(text, &options);
        assert_eq!(transitions(&model), CHAIN, "{text}");
        assert!(model.notices()[0].to_string().starts_with("note: the last"), "{text}");
    }
}

#[test]
fn sums_are_no_totals_in_a_stochastic_table_or_on_one_side_of_a_square_one() {
    let stochastic = read(&[("m.csv", ",a,b,c\na,.25,.25,.5\nb,.5,0,.5\n")]);
    assert_eq!(names(&stochastic), ["a", "b", "c"]);

    let square = ",a,b,All\na,1,3,4\nb,0,2,2\nAll,1,1,2\n";
    assert!(
        read_table(square, &counts()).notices()[0]
            .to_string()
            .contains("`All` was read as a state")
    );
    assert_refused(square, &ReadOptions::default(), "m.csv:2:1", "if the last column holds totals");
}

#[test]
fn where_a_table_could_be_read_in_two_ways_the_error_names_both() {
    for (text, one, other) in [
        (".5,.5\n.5,.5\n.1,.9\n", "as a matrix", "as an edge list"),
        ("von,nach,W\na,b,1\nb,a,1\n", "as a matrix", "as an edge list"),
        (",1,2\n0,.5,.5\n1,0,1\n", "only count the states", "name states of their own"),
        ("0,1,1\n1,2,3\n", "number the rows", "hold totals"),
        (",New.York,b\nNew York,0,1\nb,0,1\n", "did you mean `New.York`", "two states"),
    ] {
        let options = if text.starts_with('0') { counts() } else { ReadOptions::default() };
        assert_refused(text, &options, one, other);
    }
}

#[test]
fn any_jumble_of_cells_gives_an_error_or_a_model_and_never_a_panic() {
    const PIECES: [&str; 23] = [
        " ",
        "To_",
        "2.0",
        ",",
        ",",
        ",",
        ",",
        "\n",
        "\n",
        "\n",
        "0",
        "1",
        "1",
        ".5",
        "a",
        "é",
        ";",
        "\t",
        "\"",
        "%",
        "# ",
        "sep=",
        "from,to,p\n",
    ];
    let mut rng = fastrand::Rng::with_seed(14);
    let mut accepted = 0;
    let mut refused = 0;
    for _ in 0..2_000 {
        let text: String = (0..rng.u8(1..24)).map(|_| rng.choice(PIECES).unwrap()).collect();
        let mut options = counts();
        options.format = Some(Format::Csv);
        options.transpose = rng.bool();
        match hyperpctl_formats::read(&Source::new("m", text), &options, &Budget::default()) {
            Ok(_) => accepted += 1,
            Err(_) => refused += 1,
        }
    }
    assert!(accepted > 20 && refused > 100);
}

#[test]
fn faults_name_their_place_and_cause() {
    for (text, place, cause) in [
        (",,\n,,\n", "m.csv", "empty"),
        (",a,b\n", "m.csv:1:2", "no row of numbers"),
        (",a,b\na,0.5,0.5\nb,0,0.5,0.5\n", "m.csv:3:9", "expected 3 cells in this row, found 4"),
        (",a,b\na,1\nb,0,1\n", "m.csv:2:4", "expected 3 cells in this row, found 2"),
        ("a,b\n0.5,0.5\n", "m.csv:2:1", "has 1 by 2 numbers"),
        ("a,b,1\nb,c,1\nc,d,1\nd,a,1\n", "m.csv", "from,to,probability"),
        (",a,b\n\n\"a\",0.5,NA\nb,0,1\n", "m.csv:3:9", "`NA` is not a number"),
        ("NaN,0.5\n0,1\n", "m.csv:1:1", "`NaN` is not a number"),
        ("0.5,O.5\n0,1\n", "m.csv:1:5", "`O.5` is not a number"),
        ("sep=;\n1,5;-0,5\n0;1\n", "m.csv:2:5", "negative"),
        (",a,b\nb,0.5,0.4\na,0,1\n", "m.csv:2:1", "state b sum to 0.9"),
        (",a,a\na,1,0\nb,0,1\n", "m.csv:1:4", "two states are named `a`"),
        (",sun,rain\nsun,1,0\nRain,0,1\n", "m.csv:3:1", "did you mean `rain`?"),
        ("1,,\n,,\n,1,\n", "m.csv:2:1", "this row is empty"),
        ("from,to,p\na,a,0,5\n", "m.csv:2:7", "expected 3 cells"),
        ("from,to,p\na,,1\n", "m.csv:2:3", "a state's name"),
        ("from,to,p,To\na,a,1,b\n", "m.csv:1:11", "two columns"),
        ("from,to,p,note\na,b,1,\"x\nb,a,1,y\n", "m.csv:2:7", "never closed"),
        ("from,action,to,p\na,x,a,1\na,y,a,0.5\n", "m.csv:3:1", "sum to 0.5"),
    ] {
        assert_refused(text, &ReadOptions::default(), place, cause);
    }
}

struct Written {
    text: String,
    warnings: Vec<String>,
    copy: MarkovModel,
}

fn written(model: &MarkovModel, extension: &str) -> Written {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("copy.{extension}"));
    let notices = save(model, &path, &Budget::default()).unwrap();
    Written {
        text: fs::read_to_string(&path).unwrap(),
        warnings: notices.iter().map(ToString::to_string).collect(),
        copy: load(&path, &ReadOptions::default(), &Budget::default()).unwrap(),
    }
}

#[test]
fn any_name_reads_back_and_none_is_a_formula() {
    let awkward = [
        "=1+1", "-x", "@x", "'=x", "\"x\"", "", " x", "x;0;1", "a,b", "\tx", "x\r\ny", "x\u{a0}y",
        "# x", "007", "1.0", "x\\y", "from",
    ];
    let mut text = String::new();
    for name in awkward {
        text += &format!("state {}\n", quote(name));
    }
    text += "\"=1+1\" -> from 1/3\n\"=1+1\" -> \"x;0;1\" 2/3\n";
    let model = read(&[("m.dtmc", &text)]);

    for extension in ["csv", "tsv"] {
        let Written { text, warnings, copy } = written(&model, extension);
        assert_eq!(names(&copy), awkward);
        assert_eq!(transitions(&copy), transitions(&model));
        assert!(warnings.is_empty());
        assert!(text.contains("\"'=1+1\"") && text.contains("\"'-x\"") && text.contains("\"'@x\""));
    }
}

#[test]
fn a_table_keeps_the_choices_of_an_mdp_and_warns_of_the_rest() {
    let mdp = "state a init n=0\nstate b n=1\na [stay] -> a 1\na [go] -> b 1\nreward time a 1";
    let Written { text, warnings, copy } = written(&read(&[("m.mdp", mdp)]), "csv");
    let expected = "from,to,probability,action\n\"a\",\"a\",1,\"stay\"\n\"a\",\"b\",1,\"go\"\n\
        \"b\",\"b\",1,\"\"\n";
    assert_eq!(text, expected);
    assert_eq!(copy.choices().unwrap().names(0), ["stay", "go"]);

    assert_eq!(written(&copy, "tsv").copy.choices().unwrap().names(0), ["stay", "go"]);

    assert_eq!(warnings.len(), 3);
    for (warning, loss) in warnings.iter().zip(["variables", "labels", "rewards"]) {
        assert!(warning.ends_with(&format!("does not hold {loss}")), "{warning}");
    }
}
