"""What a release promised stays: its names, arguments, options and JSON keys, and what its model files mean.

To record what is new, run: python tests/test_public_surface.py
That only adds to the records in tests/released. Nothing in them may be changed or removed.
"""

import argparse
import contextlib
import doctest
import importlib
import inspect
import io
import json
import shlex
from pathlib import Path

import pytest

import lpm
from lpm.cli.main import COMMANDS, main

ROOT = Path(__file__).resolve().parent.parent
RELEASED = ROOT / "tests" / "released"
MODELS = sorted(RELEASED.glob("*.lpm"))
PROTOCOLS = ("__and__", "__or__", "__xor__", "__invert__", "__iter__", "__len__", "_repr_html_", "_repr_latex_")
# Under these keys stand the model's own names.
BY_NAME = """
    by_size columns components contributors levels measures parameters phases reliable_lives sequences shared signals
""".split()
JSON_RUNS = """
    solve bridge.lpm; paths bridge.lpm; paths bridge.lpm --function; cuts bridge.lpm; poly bridge.lpm
    formula bridge.lpm; eval bridge.lpm --life B10; latex bridge.lpm; standby 3/5:2 --time 100 --set lambda=1e-3
    standby k/n:M; simulate bridge.lpm --runs 100; fit he_ne_lives.csv --use 5; signals go_timed.lpm
    signals go_timed.lpm --formula; availability pumps.lpm --time 10; availability pumps.lpm --formula
    availability go_laser.lpm --method propagated; importance bridge.lpm; importance bridge.lpm --formula
    importance rbd_laser.lpm --blocks; check go_laser.lpm; compare rbd_laser.lpm; draw bridge.lpm
    sweep go_laser.lpm --over ktp_rate=1/a,2/a; sweep go_laser.lpm --seek ktp_rate
    formula repairable_pair.lpm --repair; states repairable_pair.lpm; eval flight.lpm; eval bridge.lpm --age 100
    pfd pressure_trip.lpm --formula; sequences blackout.xml; uncertainty uncertain_pumps.lpm --samples 256
    poly bridge.lpm --signature; formula bridge.lpm --only variance
"""


def arguments(function):
    """Each with its place, if it can be given by place, and its default."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return [
        {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**", each.KEYWORD_ONLY: ""}.get(each.kind, f"{place}:")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for place, each in enumerate(parameters)
    ]


def members_of(exported):
    """With those that it inherits from lpm's own classes."""
    members = dict(getattr(exported, "__dataclass_fields__", {}))
    for owner in reversed(getattr(exported, "__mro__", ())):
        if owner.__module__.startswith("lpm."):
            members.update(vars(owner))
    return members


def python_surface():
    for name in lpm.__all__:
        exported = getattr(lpm, name)
        is_result = inspect.isclass(exported) and exported is not lpm.Builder  # only lpm calls its constructor
        yield f"lpm.{name}", [] if is_result else arguments(exported)
        for member, value in members_of(exported).items():
            if member in PROTOCOLS or not member.startswith("_"):
                yield f"lpm.{name}.{member}", arguments(value) if inspect.isfunction(value) else []


def command_surface():
    for name, (module, _) in COMMANDS.items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"lpm.cli.{module}").COMMANDS[name].declare(parser)
        options = [(flag, action.choices or ()) for action in parser._actions for flag in action.option_strings]
        yield f"lpm {name}", [word for flag, choices in options for word in (flag, *(f"{flag}={c}" for c in choices))]


def keys(data, path=""):
    if isinstance(data, list):
        for item in data:
            yield from keys(item, f"{path}[]")
    elif isinstance(data, dict):
        for key, value in data.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in BY_NAME else key}".lstrip(".")
            yield from (inner, *keys(value, inner))


def json_surface():
    for run in filter(None, map(str.strip, JSON_RUNS.replace("\n", ";").split(";"))):
        with contextlib.chdir(ROOT / "examples"), contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([*shlex.split(run), "--json"]) in (0, 1), run
        yield f"lpm {run} --json", list(dict.fromkeys(keys(json.loads(printed.getvalue()))))


def surface():
    return dict([*python_surface(), *command_surface(), *json_surface()])


def meaning(path):
    """For the base design and each variant: each system's numbers of sets and its chances, and the requirements."""
    base, found = lpm.load(path), {}
    for variant in (None, *base.variants):
        model = base.variant(variant)
        for name in model.systems:
            system = model.system(name)
            figures = [] if system.phases() else [system.minimal_paths().count, system.minimal_cuts().count]
            with contextlib.suppress(lpm.LpmError):  # a model may leave its parts without laws
                figures += [system.reliability(500), system.unreliability(500)]
            found[f"{path.name} {variant or 'base'} {name}"] = figures
        for entry in model.check()["requirements"]:
            found[f"{path.name} {variant or 'base'} {entry['requirement']}"] = [entry["value"], entry["bound"]]
    return found


def recorded(name):
    return json.loads((RELEASED / name).read_text(encoding="utf-8"))


def beyond(one, other):
    extra = {key: sorted(set(words) - set(other.get(key, ()))) for key, words in one.items()}
    return {key: words for key, words in extra.items() if words or key not in other}


def test_the_surface_is_the_recorded_one():
    promised, offered = recorded("surface.json"), surface()
    assert beyond(promised, offered) == {}, "a released program would break"
    assert beyond(offered, promised) == {}, "if this is meant to be public for good, record it"


def documented():
    for name in lpm.__all__:
        exported = getattr(lpm, name)
        yield name, exported
        for member, value in members_of(exported).items():
            if not member.startswith("_") and (inspect.isroutine(value) or isinstance(value, property)):
                yield f"{name}.{member}", getattr(exported, member)


@pytest.mark.parametrize("name", dict(documented()))
def test_a_public_name_has_an_example_that_holds(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    member = dict(documented())[name]
    names = {"lpm": lpm, **{each: getattr(lpm, each) for each in lpm.__all__}}
    session = doctest.DocTestParser().get_doctest(member.__doc__ or "", names, name, None, 0)
    assert any(example.want for example in session.examples), "it needs a docstring with an example"
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session).failed == 0


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_released_model_means_the_same(path):
    expected = {key: figures for key, figures in recorded("meanings.json").items() if key.split()[0] == path.name}
    assert meaning(path) == {key: pytest.approx(figures, rel=1e-10, abs=0) for key, figures in expected.items()}


def test_no_released_model_is_lost():
    assert {key.split()[0] for key in recorded("meanings.json")} == {path.name for path in MODELS}


def record(name, entries):
    lines = (f"  {json.dumps(key, ensure_ascii=False)}: {json.dumps(value)}" for key, value in sorted(entries.items()))
    (RELEASED / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    old = recorded("surface.json")
    record("surface.json", old | {key: old.get(key, []) + new for key, new in beyond(surface(), old).items()})
    record(
        "meanings.json",
        {key: value for path in MODELS for key, value in meaning(path).items()} | recorded("meanings.json"),
    )
