"""What each statement means, and what a faulty one is told."""

import math

import pytest
from fuzz_models import SAMPLES, exercise, random_input
from random_models import seeds

import lpm
from lpm.base.positions import Source
from lpm.language.parser import model_parser, parse
from lpm.language.reader import read_design
from lpm.language.tokens import KEYWORDS, _lexed, plain
from lpm.language.variants import Variants

PARTS = "component A: prob(0.9); component B: prob(0.8); component C: prob(0.7)\n"


def design_of(text, variant=None):
    return read_design(Variants(parse(Source("test", text)).statements).statements(variant), {})


def problems_of(text, **options):
    with pytest.raises(lpm.LpmError) as caught:
        lpm.loads(text, **options)
    assert not isinstance(caught.value, lpm.LimitError)
    return caught.value.problems


@pytest.mark.parametrize(
    ("written", "value"),
    [
        *[("90 s", 0.025), ("30 min", 0.5), ("2 h", 2), ("30d", 720), ("1 a", 8760), ("2 y", 17520), ("1 yr", 8760)],
        *[("1 /s", 3600), ("1/min", 60), ("1e-4 /h", 1e-4), ("48 /d", 2), ("876 /a", 0.1), ("5 FIT", 5e-9)],
        *[("2 Hz", 7200), ("99.5 %", 0.995), ("2 сут", 48), ("3 /ч", 3), ("1 年", 8760), ("1 d + 2 h", 26)],
        *[("1 + 2 * 3", 7), ("(1 + 2) * 3", 9), ("8 / 4 / 2", 1), ("8 - 4 - 2", 2), ("2^3^2", 512), ("2**-1", 0.5)],
        *[("-2^2", -4), (".5 + 1.", 1.5), ("1E3", 1000), ("2 * 10^-6 /h", 2e-6), ("1 / 1000 h", 0.001)],
        *[("exp(1)", math.e), ("ln(2)", math.log(2)), ("sqrt(9)", 3), ("pi", math.pi), ("0.1 + 0.2 - 0.3", 0)],
    ],
)
def test_numbers_and_units(written, value):
    assert lpm.loads(f"param x = {written}").parameters == {"x": pytest.approx(value, rel=1e-15, abs=0)}


@pytest.mark.parametrize("declaration", ["param S = 4", "param z,\n  # the next\n  S = 4", "PARAM S = 4"])
def test_a_capital_letter_after_a_slash_is_a_parameter_if_there_is_one(declaration):
    assert lpm.loads(f"param x = 1/S\n{declaration}").parameters["x"] == 0.25


@pytest.mark.parametrize(
    ("law", "at_100_hours"),
    [
        ("prob(0.99)", 0.99),
        ("prob(fail = 1 %)", 0.99),
        ("perfect", 1),
        ("exp(0.01)", math.exp(-1)),
        ("exp(mtbf = 50 h), repair(mttr = 8 h)", math.exp(-2)),
        ("repair(0.1), exp(reliability = 0.9, at = 50 h)", 0.81),
        ("weibull(shape = 2, scale = 50)", math.exp(-4)),
        ("weibull(shape = 2, scale = 50, location = 75)", math.exp(-0.25)),
        ("weibull(shape = 2, t0 = 5000)", math.exp(-2)),
        ("lognormal(mu = ln(100 h), sigma = 2)", 0.5),
        ("standby(k = 1, n = 1, spares = 1, life = exp(0.01))", 2 / math.e),
        ("standby(k = 1, n = 1, spares = 1, life = exp(0.01), switch = 0.5)", 1.5 / math.e),
        ("standby(k = 1, n = 1, spares = 1, life = exp(0.01), dormant = 0.01)", 1 - (1 - 1 / math.e) ** 2),
        ("cold(exp(0.01), exp(0.02))", 2 * math.exp(-1) - math.exp(-2)),
        ("equivalent(cold(exp(0.01), exp(0.01)))", math.exp(-0.5)),
        ("signal(0.1, 0.3, 0.4, 0.2)", 0.7),
        ("modes(failed = 0.1, good = 0.6, premature = 0.3)", 0.6),
    ],
)
def test_laws(law, at_100_hours):
    assert lpm.loads(f"mission 100 h; component A: {law}").system().reliability() == pytest.approx(at_100_hours)


@pytest.mark.parametrize(("policy", "levels"), [("late", (3, 3)), ("early", (5, 5)), ("[5, 4]", (5, 4))])
def test_standby_policies(policy, levels):
    design = design_of(f"component A: standby(k = 3, n = 5, spares = 2, life = exp(1), policy = {policy})")
    assert design.components["A"].law.policy == levels


@pytest.mark.parametrize(
    ("text", "reliability"),
    [
        ("Y = A | B & C", 1 - 0.1 * 0.44),
        ("Y = ~A & B", 0.08),
        ("Y = A ^ B & C", 0.9 * 0.44 + 0.1 * 0.56),
        ("Y = A | B ^ C", 1 - 0.1 * 0.62),
        ("Y = not A or B and C", 1 - 0.9 * 0.44),
        ("Y = A & true | false", 0.9),
        ("Y = A & A", 0.9),
        ("Y = A & twin; component twin: copy(A)", 0.81),
        ("Y = pair & twin; pair = A | B; component twin: copy(pair)", 0.98**2),
        ("param k = 2; component w[k + 1]: prob(0.5); Y = atleast(k, w)", 0.5),
        ("component w[2]: prob(0.5); Y = series(w, A) | w[1]", 0.5),
        ("system Y = B & z; z = Y", 0),
        ("rbd Y { in -> inner -> C -> out }; rbd inner { in -> A, B -> out }", 0.98 * 0.7),
        ("j = true; rbd Y { in -> A, B -> j -> C -> out }", 0.98 * 0.7),
        ("faulttree Y { top = both | C; both = A & B }", 0.98 * 0.7),
        ("faulttree Y { top = series(A, B) }", 0.72),
        ("faulttree f { top = both | C; both = A & B }; system f.both", 0.98),
        ("component x, y: prob(0.25); exclusive x, y; Y = x | y", 0.5),
        ("component x[2]: prob(0.9); common beta(0.1): x; Y = parallel(x)", 0.99 * (1 - 0.09**2)),
        ("Y = A &\n\n  # why\n  B", 0.72),
        ("Y = (A\n  & B)", 0.72),
        ("Y = series(A,\n  B,\n)", 0.72),
        ("Y = A and not\n  B", 0.18),
        ("rbd Y\n\n# the parts\n{\n  in -> A ->\n  B -> out\n}", 0.72),
        ('component x "Pump",\n  system "Frame": prob(0.5); Y = x & system', 0.25),
    ],
)
def test_conditions(text, reliability):
    assert lpm.loads(PARTS + text).system().reliability() == pytest.approx(reliability)


@pytest.mark.parametrize(
    "name",
    [
        *KEYWORDS,
        *"lambda E S I N gamma output system_a node extends never exp series h t not and or насос 电源 λ".split(),
    ],
)
def test_keywords_are_contextual(name):
    as_part = f"component {name}, X: prob(0.5)\nrbd R {{\n{name} -> out\nin -> {name}\n}}\nY = R & X & ({name} | X)"
    as_equation = f"component X: prob(0.25)\n{name} = X\nY = series(X,\n  {name})"
    assert [lpm.loads(text).system().reliability() for text in (as_part, as_equation)] == [0.25, 0.25]


def test_the_default_system():
    assert lpm.loads(PARTS + "x = A & B; Y = x | C").systems == ("Y",)
    assert lpm.loads(PARTS + "system x; system Y = x | C; x = A & B; system C").systems == ("x", "Y", "C")
    with pytest.raises(lpm.LpmError, match="which of x, Y to solve"):
        lpm.loads(PARTS + "x = A & B; Y = C").system()


def test_descriptive_statements():
    design = design_of(
        r"""title "The \"A\" unit; # 2"; component A "Feed pump": exp(1e-3), repair(mttr = 8 h)
        classify "Mode of use": "pulsed"; maintenance "Routine repair": 2 d
        measure pulses = life * 100 Hz; measure life = mttf(A)
        require (pulses) >= 1e6  # at least"""
    )
    assert design.title == 'The "A" unit; # 2'
    assert (design.components["A"].label, design.components["A"].repair.value) == ("Feed pump", 0.125)
    assert design.classification == (("Mode of use", "pulsed"),)
    assert [(kind, period.value) for kind, period in design.maintenance] == [("Routine repair", 48)]
    assert {name: measure.dimension for name, measure in design.measures.items()} == {"pulses": 0, "life": 1}
    assert [(it.text, it.comparison, it.bound.value) for it in design.requirements] == [("(pulses) >= 1e6", ">=", 1e6)]


def test_a_measure_may_share_its_name_with_a_system():
    design = design_of("component A: exp(1); measure twice = 2 * A; measure A = mttf(A) + mttf(system = A)")
    assert list(design.measures) == ["twice", "A"]


def test_a_text_cannot_drive_the_terminal():
    assert lpm.loads('title "a\x1b[2Jb"').title == "a [2Jb"


VARIED = """param p = 0.5, q = p / 2
component A, B: prob(p)
system Y = A & B
variant surer { param p = 0.8 }
variant spare extends surer { component S: prob(q); Y = A & (B | S) }
variant solid { component B: perfect }
"""


@pytest.mark.parametrize(
    ("variant", "values", "reliability"),
    [
        (None, {}, 0.25),
        ("surer", {}, 0.64),
        ("spare", {}, 0.8 * (1 - 0.2 * 0.6)),
        ("solid", {}, 0.5),
        ("surer", {"p": "10 %"}, 0.01),
        ("spare", {"p": 0.4}, 0.4 * (1 - 0.6 * 0.8)),
        ("spare", {"q": "1 - p"}, 0.8 * (1 - 0.2 * 0.8)),
    ],
)
def test_variants_and_settings(variant, values, reliability):
    for model in (
        lpm.loads(VARIED, variant=variant, values=values),
        lpm.loads(VARIED).with_values(values).variant(variant),
    ):
        assert model.system().reliability() == pytest.approx(reliability)


def test_a_variant_replaces_a_requirement_on_the_same_figure():
    text = "component A: exp(1); require mttf(A) >= 1; require mttf(A) <= 9; variant v { require mttf(A) > 2 }"
    assert [it.text for it in design_of(text, "v").requirements] == ["mttf(A) > 2", "mttf(A) <= 9"]


def test_a_setting_may_size_an_array_in_a_model_with_variants():
    text = "param n; component w[n]; Y = series(w); variant v { Y = parallel(w) }"
    assert lpm.loads(text, values={"n": 2}).components == ("w[1]", "w[2]")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variant": "surre"}, "unknown variant 'surre'; did you mean 'surer'?"),
        ({"values": {"P": 1}}, "there is no parameter 'P' to set; did you mean 'p'?"),
        ({"values": {"p": 2}}, "between 0 and 1, not 2"),
        ({"values": {"p": "0,5"}}, "decimal comma"),
        ({"values": {"p": "q"}}, "defined from itself"),
        ({"values": {"p": None}}, "must be a number or a text"),
    ],
)
def test_faulty_settings(options, message):
    assert message in problems_of(VARIED, **options)[0].message


# The error is expected at the @.
FAULTS = [
    ("Y = A & @& B", "unexpected '&'"),
    ("Y = A &@\nZ = B", "unexpected end of the line"),
    ("Y = @(A & B\nZ = B", "this '(' is never closed"),
    ("component D: exp@(1\nsystem A", "this '(' is never closed"),
    ("rbd r @{ in -> A -> out", "this '{' is never closed"),
    ("@}", "closes nothing"),
    ('title @"Bridge', "quote, which is never closed"),
    ("@compnent D", "unknown statement 'compnent'; did you mean 'component'?"),
    ("Y = A @* B", "write '&' for and"),
    ("Y = A\n@| B", "put the '|' at the end of the line before"),
    ("@// remark", "a comment starts with '#'"),
    ("A @-> B", "an arrow belongs inside a block diagram"),
    ("lambda = @1e-4", "param lambda = 1e-4 /h"),
    ("mission 5 @hours", "unknown unit 'hours'"),
    ("mission @10 000 h", "without spaces: 10000"),
    ("param x = 1e-4 @1/h", "without its 1: 1e-4 /h"),
    ("param x = 10@⁻⁴", "write a power with '^'"),
    ("component x@₁", "U+2081 (subscript one)"),
    ("@\x1b[32mY = A", "unexpected character U+001B"),
    ("component pump@-1", "a name cannot hold '-'"),
    ("component valve; Y = @valev", "unknown name 'valev'; did you mean 'valve'?"),
    ("Y = @a", "did you mean 'A'?"),
    ("component @A", "'A' is declared twice (first on line 1)"),
    ("@B = A", "'B' is declared twice"),
    ("param p; Y = @p", "'p' is a parameter"),
    ("Y = @paralel(A, B)", "did you mean 'parallel'?"),
    ("Y = atleast(@3, A, B)", "between 0 and its 2 inputs, not 3"),
    ("Y = atleast(@A, B)", "the first argument of atleast is the number needed"),
    ("param n = 2; Y = atleast(@n - 1, A, B)", "param k = n - 1"),
    ("x = A & @~y; y = x | B", "negation inside the loop x -> y -> x"),
    ("Y = @A ^ Y", "negation inside the loop Y -> Y"),
    ("Y = (@A <= 1)", "only the signals of a GO chart"),
    ("component w[2]; Y = @w[3]", "the array runs from w[1] to w[2]"),
    ("component w[2]; Y = @w & A", "'w' is an array"),
    ("component w[2]; rbd r { in -> @w -> out }", "'w' is an array"),
    ("component w[@0]", "1 or more, not 0"),
    ("component w[@1.5]", "a whole number, not 1.5"),
    ("param n; component w[2]; Y = w[@n]", "parameter 'n' has no value"),
    ("Y = @A[1]", "'A' is not an array"),
    ("param @t = 1", "cannot be called 't'"),
    ("param @pi = 3", "cannot be called 'pi'"),
    ("param @x = x + 1", "defined from itself: x -> x"),
    ("param a = 1, x = 2 @/a", "may be the unit or a division by the parameter 'a'"),
    ("param x = 1 h + @1 /h", "cannot add a rate to a time"),
    ("param x = 1 / @0", "other than 0"),
    ("param @x = ln(0)", "no logarithm of 0"),
    ("param x = @log(2)", "the natural logarithm is ln"),
    ("param lambda = 1; component D: exp(@lamda)", "did you mean 'lambda'?"),
    ("component D: exp(2 * @t)", "cannot depend on the time t"),
    ("component D: exp(@1000 h)", "per unit of time, but this is a time; for a mean life write exp(mtbf = ...)"),
    ("component D: exp(((@1 h)^1e999)^1e999)", "a time to the power 1e+1998"),
    ("component D: exp(@-1)", "0 or more, not -1"),
    ("component D: prob(@99)", "for a percentage write 99 %"),
    ("component D: @exponential(1)", "did you mean 'exp'?"),
    ("component D: @0.9", "expected a law"),
    ("component D: weibull(shape = 2, @scal = 5)", "did you mean 'scale'?"),
    ("component D: weibull(@2, 5)", "needs a name"),
    ("component D: @exp(reliability = 0.9)", "exp(reliability = ..., at = ...)"),
    ("component D: prob(0.9), @exp(1)", "one law"),
    ("component D: standby(@3, 2, 1, exp(1))", "k must be between 1 and n = 2"),
    ("component D: standby(1, 3, 2, exp(1), policy = [2, @3])", "impossible policy"),
    ("component D: @signal(0.1, 0.1, 0.1)", "must be 1, not 0.3"),
    ("component @D: copy(x); x = D & A", "'D' would be a copy of itself"),
    ("mission 1; mission @2", "the mission is given twice"),
    ("exclusive @A, B", "between 0 and 1, not 1.7"),
    ("component D: exp(1); exclusive A, @D", "its law must be prob"),
    ("common beta(0.1): A, @B", "'B' differs from 'A'"),
    ("common @gamma(0.1): A, B", "write: common beta"),
    ("rbd @r { in -> A -> B }", "no route leads from 'in' to 'out'"),
    ("rbd r { in -> A @-- B -> out }", "write -> for one way"),
    ("rbd r { in -> A -> out @-> B }", "nothing leaves 'out'"),
    ("faulttree f { top = inner; @inner = inner | A }", "cannot have a loop"),
    ("faulttree f { top = @iner; inner = A }", "did you mean 'inner'?"),
    ("require mttf(A) >= @1 /h", "cannot compare a time with a rate"),
    ("require mttf(A) @== 1", "a requirement is a bound"),
    ("require @reliabilty(A) > 0.9", "did you mean 'reliability'?"),
    ("measure @A = 2 * A", "defined from itself"),
    ("variant v { Y = @Q }", "unknown name 'Q'"),
    ("variant v extends @w {}", "unknown variant 'w'"),
    ("variant @v extends v {}", "in a circle"),
    ("variant v { Y = A & @} variant w extends v {}", "unexpected end of the line"),
]


@pytest.mark.parametrize(("marked", "message"), FAULTS)
def test_a_fault_is_reported_once_at_its_place(marked, message):
    before = (PARTS + marked).partition("@")[0].split("\n")
    (problem,) = problems_of(PARTS + marked.replace("@", ""))
    assert message in problem.message
    assert str(problem.position) == f"<text>:{len(before)}:{len(before[-1]) + 1}"


def test_an_error_shows_its_line_with_a_caret():
    (problem,) = problems_of("component 电源\nY = 电源 & x")
    assert str(problem).split("\n")[1:] == ["    Y = 电源 & x", " " * 15 + "^"]


def test_one_run_reports_every_fault_but_not_what_follows_from_them():
    text = """component A: prob(2)
        component B prob(0.9)
        param x = 1 / 0
        component C: exp(x)
        rbd r { in -> A -> -> out }
        Y = A & B & C & r & one & two
        mission 5 /h"""
    assert [problem.position.line for problem in problems_of(text)] == [1, 2, 3, 5, 6, 6, 7]


@pytest.mark.parametrize("options", [{"variant": "v"}, {"values": {"x": 1}}])
def test_a_syntax_error_is_not_hidden_by_what_it_left_out(options):
    assert [problem.position.line for problem in problems_of("param x = *\nvariant v { = }", **options)] == [1, 2]


@pytest.mark.parametrize("line", ["Y{} = &\n", "Y{0} = x{0}\n"])
def test_endless_errors_are_cut_short(line):
    problems = problems_of("".join(map(line.format, range(100))))
    assert (len(problems), problems[-1].message) == (31, "too many errors; the rest was not read")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Y = A & B", "1:59: component 'C' is never used"),
        ("component w[3]; Y = A & B & C & w[2]", "2:11: components 'w[1]', 'w[3]' are never used"),
        ("rbd r { in -> A -> B -> out; A -> C }", "2:35: 'C' is on no route from 'in' to 'out' in 'r'"),
        ("faulttree f { top = A & B; idle = C }", "2:28: gate 'idle' is not under the top event 'top'"),
        (
            "network n(s, t) { s -- t : A; s -- mid : B; mid -- t : C; mdi -- t : C }",
            "2:59: node 'mdi' is on no route in 'n'; did you mean 'mid'?",
        ),
        ("network n(s, t) { s -- t : A; a -> s : B; a -> t : C }", "2:31: node 'a' is on no route in 'n'"),
        (
            "network n(s, t) { s -- t : A; s -> a : B; s -> b : B; a -- b : C; b -> t : C; b -> c : A; a -> c : A }",
            "2:84: node 'c' is on no route in 'n'",
        ),
        (
            "y = A & z & C; z = B & y; system y",
            "2:1: y, z can never work: a loop cannot feed itself, and nothing else feeds it",
        ),
        (
            "y = A | z; z = atleast(2, w, y); w = B & C & z; system y",
            "2:34: w, z can never work: a loop cannot feed itself, and nothing else feeds it",
        ),
        (
            "component D: exp(5000); y = A & B & C & D",
            "2:18: this is a rate of 5000 failures per hour; for a mean life write exp(mtbf = ...)",
        ),
        ("Y = A & B & C; variant v { y = A }", "2:28: variant 'v' adds 'y', which nothing uses; did you mean 'Y'?"),
        (
            "param rate; Y = A & B & C; variant v { param rtae = 1 }",
            "2:46: variant 'v' adds 'rtae', which nothing uses; did you mean 'rate'?",
        ),
        (
            "component P[3]; Y = series(P, A, B, C); variant v { component P[1]: perfect }",
            "2:63: this gives the whole array 'P' a new size and law; "
            "to change one member, declare the members separately",
        ),
    ],
)
def test_warnings(text, warning):
    assert [shown.partition("\n")[0] for shown in lpm.loads(PARTS + text).warnings] == [f"<text>:{warning}"]


@pytest.mark.parametrize(
    "text",
    [
        "y = A | z; z = atleast(2, w, y, B); w = C & z; system y",
        "network n(s, t, u) { s -> a : A; a -> t : B; a -- u : C }",
        "component P[3]; Y = series(P, A, B, C); variant v { component P[2] }; variant w { component P[4]: perfect }",
        "Y = A & B & C; variant v { component D; Y = A & B & C | D }",
    ],
)
def test_sound_models_get_no_warning(text):
    assert lpm.loads(PARTS + text).warnings == ()


def test_a_variant_s_unused_component_is_named_once():
    assert len(lpm.loads(PARTS + "Y = A & B & C; variant v { component D }", variant="v").warnings) == 1


@pytest.mark.parametrize(("declared", "given", "count"), [("2 /a", "3", 1), ("2 /a", "3 /h", 0), ("2 /h", "3", 0)])
def test_a_bare_value_for_a_parameter_in_years_is_questioned(declared, given, count):
    model = lpm.loads(f"param x = {declared}", values={"x": given})
    assert model.parameters == {"x": 3}
    assert ["'x' is set to 3 per hour" in warning for warning in model.warnings] == [True] * count


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("network n(s, t) { s -- a : A; \u0430 -- t : B; s -- t : C }", "Cyrillic letter"),
        ("require unreliability(A) <= 5", "for a percentage write 5 %"),
        ("measure r = reliability(A); require 90 <= r", "a bound on reliability must be between 0 and 1"),
        ("require reliability >= 0.9", "reliability(SYSTEM)"),
        ("component D: cold(A, B)", "write copy(A)"),
    ],
)
def test_slips_that_would_give_a_wrong_answer(text, words):
    assert words in problems_of(PARTS + text)[0].message


def test_endless_warnings_are_cut_short():
    warnings = lpm.loads(f"component {', '.join(f'x{index}' for index in range(101))}; system x0").warnings
    assert (len(warnings), warnings[-1]) == (31, "and 70 more warnings")


def test_the_builder_makes_the_same_model_as_the_text():
    text = """title "T"; mission 2 d; param µ = 1e-3 /h; component w[2]: exp(µ); component a, b: prob(0.25)
        exclusive a, b; either = a | b; rbd r { in -> w[1] -> either -> out }; system Y = r ^ atleast(2, w, a)"""
    a, b, r = lpm.names("a, b r")
    builder = lpm.Builder("T", "2 d").parameter("µ", "1e-3 /h").component("w[2]", law="exp(µ)", repair=0.1)
    builder.component("a", "b", law=0.25).exclusive("a", "b").equation("either", a | b)
    builder.rbd("r", [("in", "w[1]"), ("w[1]", "either"), ("either", "out")])
    built, read = builder.system("Y", r ^ lpm.atleast(2, "w", a)).build(), lpm.loads(text)
    assert (built.title, built.components, built.parameters) == (read.title, read.components, read.parameters)
    assert built.system().formula() == read.system().formula()
    assert built.system().reliability() == read.system().reliability()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda builder, w: builder.component("2x"), "is not a name"),
        (lambda builder, w: builder.component("x", law=1.5), "between 0 and 1"),
        (lambda builder, w: builder.system("Y", "v"), "unknown name 'v'"),
        (lambda builder, w: builder.system("Y", w and w), "Python's and, or and not"),
        (lambda builder, w: builder.system("Y", lpm.atleast(1, w) & ~w), "'w' is an array"),
    ],
)
def test_the_builder_has_the_same_checks(make, message):
    with pytest.raises(lpm.LpmError, match=message):
        make(lpm.Builder().component("w[2]"), *lpm.names("w")).build()


def test_the_scanner_finds_the_tokens_that_lark_does():
    for text in (plain(random_input(seed).decode("utf-8", "replace")) for seed in range(60)):
        ours, larks = (
            [(it.type, str(it), it.start_pos) for it in tokens]
            for tokens in (_lexed(model_parser(), text), model_parser().lex(text))
        )
        assert ours == larks


def test_damaged_files_give_a_result_or_an_error(saved):
    assert all(exercise(saved(text), solve=False) for text in SAMPLES)
    read = [exercise(saved(random_input(seed)), solve=seed < 40) for seed in seeds(250)]
    assert 0.1 < sum(read) / len(read) < 0.9


@pytest.mark.parametrize(("condition", "works"), [("atleast(3, x, x)", 0.81), ("atleast(2, x, x)", 0.99)])
def test_an_array_named_twice_counts_twice(condition, works):
    for text, expected in ((f"Y = {condition}", works), (f"faulttree Y {{ top = {condition} }}", 1.8 - works)):
        assert lpm.loads(f"component x[2]: prob(0.9); {text}").system().reliability() == pytest.approx(expected)
