"""Checks and evaluations, and how they are shown."""

import math
import pickle
from fractions import Fraction
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest

from hyperpctl import CheckerWarning, Error, InputError, Model, Properties

ALIKE = "forall s, t. yes(s) & no(t) -> P(F said_yes(s)) = P(F said_yes(t))"
PROGRAM = """dtmc const double p; const int n; const bool on;
module coin x : [0..n]; [] on & x < n -> p : (x' = x + 1) + 1 - p : true; [] x = n -> true; endmodule"""


def test_a_false_property_has_a_witness_and_an_explanation(survey: Model) -> None:
    result = survey.check(ALIKE)

    assert result.verdict is False
    assert not result
    assert result.witness == {"s": "truly_yes", "t": "truly_no"}
    assert str(result).startswith(f"false: {ALIKE}\n  s = truly_yes")
    assert "0.75" in str(result)


def test_without_an_explanation_the_witness_is_printed(survey: Model) -> None:
    assert str(survey.check(ALIKE, explain=False)) == f"false: {ALIKE}\n  s = truly_yes\n  t = truly_no"


def test_a_true_property_has_nothing_to_draw(survey: Model) -> None:
    result = survey.check("forall s. yes(s) -> P(F said_yes(s)) = 3/4", engine="naive")

    assert result.verdict is True
    assert result.witness == {}
    with pytest.raises(Error, match="no witness"):
        result.draw()


def test_values_are_fractions_or_floats_within_bounds(ruin: Model) -> None:
    [exact] = ruin.eval("P(F won(s))", where="init(s)", exact=True)
    [rounded] = ruin.eval("P(F won(s))", where="init(s)")

    assert exact.states == {"s": "s3"}
    assert exact.value == Fraction(3, 10)
    assert rounded.lower is not None and rounded.upper is not None
    assert rounded.lower <= Fraction(3, 10) <= rounded.upper
    assert rounded.value == pytest.approx(0.3)


def test_truth_values_infinities_and_long_fractions_keep_their_kind(ruin: Model) -> None:
    assert ruin.eval("won(s)", where="init(s)")[0].value is False
    assert ruin.eval("R{1}(F won(s))", where="init(s)", exact=True)[0].value == math.inf
    assert ruin.eval("1e-5000", exact=True)[0].value == Fraction(1, 10**5000)


def test_an_extreme_is_one_row(survey: Model) -> None:
    ratio = "P(F said_yes(s)) / P(F said_yes(t))"
    [row] = survey.eval(ratio, where="(yes(s) | no(s)) & (yes(t) | no(t))", extreme="max", exact=True)
    assert row.value == 3


def test_constants_may_be_numbers_or_texts(tmp_path: Path) -> None:
    file = tmp_path / "coin.pm"
    file.write_text(PROGRAM)

    for p in ["3/5", Fraction(3, 5), 0.6]:
        model = Model.load(file, constants={"p": p, "n": 2, "on": True})  # type: ignore[dict-item]
        [row] = model.eval("P(F<=2 x(s) = 2)", where="init(s)", exact=True)
        assert row.value == Fraction(9, 25)
        assert row.states["s"].variables == {"x": 0}


def test_rows_become_a_data_frame() -> None:
    model = Model.parse("state a x=1\nstate b won x=2\na -> b 1\nb -> b 1")
    frame = model.eval("P(X won(s)) * x(s)").to_pandas(variables=True)

    assert list(frame.columns) == ["s", "s.x", "value", "lower", "upper"]
    assert frame[["s", "s.x"]].to_numpy().tolist() == [["a", 1], ["b", 2]]
    assert frame["value"].tolist() == pytest.approx([1, 2])
    assert list(model.eval("x(s)", where="false").to_pandas().columns) == ["s", "value"]


def test_a_property_file_gives_properties_and_definitions(survey: Model, examples: Path) -> None:
    file = examples / "randomised-response.hpctl"
    strict = Properties.load(file, constants={"eps": "ln(2)"})

    assert [survey.check(each).verdict for each in Properties.load(file)] == [True]
    assert survey.check(strict["differential privacy"]).verdict is False
    assert len(survey.eval("1", where="adjacent(s, t)", definitions=strict)) == 2


def test_a_numeric_property_of_a_file_is_evaluated(ruin: Model) -> None:
    [chance] = Properties.parse('"chance": P=? [ F "won" ]')
    assert ruin.eval(chance, exact=True)[0].value == Fraction(3, 10)


def test_a_witness_on_an_mdp_has_its_scheduler(tmp_path: Path) -> None:
    model = Model.parse("state won win\nstart [wait] -> start 1\nstart [go] -> won 1\nwon -> won 1")
    result = model.check("exists scheduler a. forall s. P(F win(s)) = 1")
    assert result.schedulers == {"a": {"start": "go"}}

    result.save_induced(tmp_path / "induced.dtmc")
    assert Model.load(tmp_path / "induced.dtmc").check("forall s. P(F win(s)) = 1").verdict is True


def test_a_saved_model_loads_as_it_was(ruin: Model, tmp_path: Path) -> None:
    ruin.save(tmp_path / "ruin.json")
    again = Model.load(tmp_path / "ruin.json")
    assert (again.states, again.transitions, again.labels) == (11, 20, ["init", "won"])


def test_a_fault_in_a_formula_has_its_place(survey: Model) -> None:
    with pytest.raises(InputError, match="said_yes") as raised:
        survey.check("forall s.\n  said_yess(s)")

    fault = pickle.loads(pickle.dumps(raised.value))
    assert (fault.file, fault.line, fault.column) == ("formula", 2, 3)


def test_a_fault_in_a_file_has_its_place(tmp_path: Path) -> None:
    file = tmp_path / "bad.dtmc"
    file.write_text("a -> b 1\nb -> a half\n")
    with pytest.raises(InputError) as raised:
        Model.load(file)
    assert (raised.value.file, raised.value.line) == (str(file), 2)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("timeout", -1, "timeout"),
        ("timeout", math.nan, "timeout"),
        ("memory_limit", -5, "memory_limit"),
        ("threads", 10**6, "threads"),
        ("precision", 0, "precision"),
        ("engine", "naiv", "naive"),
        ("extreme", "most", "min or max"),
        ("solver", "gmress", "gmres"),
        ("solver", 3, "a function"),
        ("where", "(" * 5000, "nest"),
    ],
)
def test_a_bad_setting_is_named(survey: Model, name: str, value: object, message: str) -> None:
    with pytest.raises(InputError, match=message):
        survey.eval("yes(s)", **{name: value})  # type: ignore[arg-type]


def test_a_warning_points_at_the_users_line() -> None:
    with pytest.warns(CheckerWarning, match="self-loop") as caught:
        Model.parse("a -> b 1")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("hides_graphviz", [True, False])
def test_names_stay_text_in_what_jupyter_shows(hides_graphviz: bool, monkeypatch: pytest.MonkeyPatch) -> None:
    if hides_graphviz:
        monkeypatch.setenv("PATH", "")
    name = "<b>&é"
    model = Model.from_matrix([[0.5, 0.5], [0, 1]], {"init": [0]}, state_names=[name, "end"])
    result = model.check("forall s. !init(s)")

    for markup in [result._repr_html_(), model.eval("init(s)")._repr_html_(), result.draw()._repr_svg_()]:
        assert name in "".join(ElementTree.fromstring(markup).itertext())


def test_a_large_picture_asks_for_graphviz(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    drawing = Model.from_matrix([[0.05] * 20] * 20, {"init": [0]}).check("exists s. init(s)").draw()

    assert drawing.dot.startswith("digraph")
    with pytest.raises(Error, match="Graphviz"):
        drawing._repr_svg_()


@pytest.mark.parametrize(
    "setting", [{"exact": "no"}, {"where": 3}, {"extreme": max}, {"engine": None}, {"precision": "high"}]
)
def test_a_setting_of_the_wrong_type_is_refused_by_its_name(ruin: Model, setting: dict[str, Any]) -> None:
    with pytest.raises(InputError, match=f"^`{next(iter(setting))}` must be"):
        ruin.eval("P(F won(s))", **setting)


@pytest.mark.parametrize("setting", [{"normalise": "no"}, {"format": 1}, {"constants": ["N=3"]}])
def test_a_way_of_reading_of_the_wrong_type_is_refused_by_its_name(ruin_file: Path, setting: dict[str, Any]) -> None:
    with pytest.raises(InputError, match=f"^`{next(iter(setting))}` must be"):
        Model.load(ruin_file, **setting)


def test_an_observer_tells_two_starts_apart_by_a_sequence(survey: Model) -> None:
    same = "all w in changes(said_yes). P(w(s)) = P(w(t))"
    result = survey.check(f"forall s, t. yes(s) & no(t) -> {same}")

    assert result.verdict is False
    assert "w = false false\n" in str(result)
