"""A fuzzer for model files: every input must give a result or an LpmError.

python tests/fuzz_models.py --seconds 600 [--seed 0]
"""

import argparse
import collections
import contextlib
import itertools
import random
import re
import signal
import tempfile
import time
import traceback
import warnings
from pathlib import Path

from random_models import random_model

import lpm

SAMPLES = [
    """title "Мост"; mission 2 a
param lambda = 1e-4 /h, p = 99 %, n = 3, free
component A "Pump", B: exp(lambda), repair(mttr = 8 h)
component w[n]: weibull(shape = 2, scale = 1/lambda, location = 5 d)
component 电源: standby(k = 2, n = 3, spares = 2, life = exp(mtbf = 900), policy = [3, 2], switch = p)
component D: cold(copy(A), equivalent(lognormal(mu = ln(500 h), sigma = 0.5)))
common beta(0.1): A, B
rbd r { in -> A, B -> 电源 -> out; A <-> D -> out }
system Y = r & atleast(2, w)
measure pulses = mttf(Y) * 100 Hz
require reliability(Y, 10 h) >= 0.9
classify "Mode": "pulsed"
maintenance "Routine": 2000 h
variant better { param lambda = 1e-5 }
variant best extends better { component D: perfect }
""",
    """component s: signal(0.1, 0.6, 0.2, 0.1)
component m: modes(premature = 0.1, good = 0.8, failed = 0.1)
component u: exp(reliability = 0.9, at = 100)
go g(never = 3) {
  a = type5(s); b = type1(a, u); c = type6(a, b, m); d = type7(c, a, m)
  e, f = type4([[0, 1, 0.5], [2, never, 0.5]])
  h = type8(d, [[0, 0.9], [1, 0.1]]); i = type9(h, e, [[0, 1], [-1, 0]])
  j, k = type12(i, [0.3, 0.6]); l = type13(f, [[1, 2, 1]]); o = type14(j, l, [-1, 1, 1])
  q = type11(2, o, k, b)
  output q
}
system Y = g | (g.c <= 1) & ~g.b
""",
    """component L[4], router: exp(2 FIT)
component a, b: prob(0.25)
exclusive a, b
network net(s, t) {
  s -- x : L[1]; x -> t : L[2] | a
  s -- t : series(L)
  node x : router
}
faulttree tree { top = inner | net; inner = a & not b }
system tree
""",
    """param a = 0.01, b = 2, n = 4
component g: gamma(shape = 2, rate = a), repair(0.5)
component w[n]: normal(mean = 50, sd = 10 h)
component s: survival(1/(1 + t/100)^b)
component z: hazard(a + a*ln(b + t))
symbol a: "\\lambda_{\\mathrm{KTP}}"; symbol w: "W"
system Y = consecutive(2, w) & circular(2, g, s, z)
""",
    """param a = 0.01, k, n, M
component x[n], y[3]: exp(a)
component g: standby(k, n, M, exp(a), policy = early)
component c: copy(tree)
faulttree tree { top = atleast(k, y) | g }
system Y = parallel(x, c) & tree
""",
    """mission 500 h; param a = 1e-3 /h, mu = 0.1 /h
uncertain a: lognormal(median = a, factor = 3); uncertain mu: uniform(0.05, 0.15)
component A, B, C: exp(a), repair(mu)
markov M { start good: 0.9, worn: 0.1; good -> worn: a; worn -> lost: 2*a; lost -> good: mu; down lost }
crew fifo(1): A, B; crew priority(1): C, M
when M.worn { C: exp(3*a) }
system Y = (A | B) & (C | M)
require mttf(Y, repair = true) >= 1000 h
""",
    """mission 100; param a = 1e-3; uncertain a: gamma(2, rate = 2000 h)
component A, B, C, D: exp(a)
component R: exp(2*a), dormant(a/10)
when ~D { A: failed }; when ~B { C: exp(2*a) }
faulttree tree { top = spare(A, R) & spare(B, R) | pand(C, B) | por(D, C) }
system tree
""",
    """mission 2 a; param a = 1e-5, tau = 0.5 a, q = 0.01; uncertain q: beta(1, 99)
component A, B: exp(a), test(every = tau)
component C: exp(a), test(every = 2*tau, first = tau/2), repair(mttr = 8 h)
component W: weibull(shape = 2, scale = 1e5), test(every = 1 a)
component D: prob(fail = q)
common beta(0.1): A, B
system Y = atleast(2, A, B, C) & (W | D)
require pfd(Y) <= 1e-3; measure early = pfd(Y, 100 h)
""",
    """param a = 0.01, T = 8 h; uncertain T: normal(8 h, 1 h)
component e[2]: exp(a)
component gear: weibull(shape = 2, scale = 100)
phases flight { climb for 1 h: series(e); cruise for T: parallel(e); land for 10 min: gear & e[1] }
when flight.climb | flight.land { e: exp(10*a) }; when ~flight.climb { e[2]: perfect }
system flight
require unreliability(flight) <= 0.5
""",
]
NUMBERS = "0 1 2 3 0.5 -1 1e-9 1e9 1e-100 1e100 1e-999 1e999 1e999999999 9^9^9 1/0 0^0 0,9 100 501 .5 1. pi ln(2) 1/3"
WORDS = (
    "title mission param component system exclusive common measure require variant extends classify maintenance rbd "
    "network go faulttree node output in out true false and or xor not series parallel atleast never t pi prob exp "
    "perfect weibull lognormal standby cold copy equivalent signal modes repair beta type2 type3 type10 type15 mttf "
    "symbol gamma normal survival hazard consecutive circular "
    "phases for when failed uncertain uniform test every first pfd markov start down crew fifo priority crews "
    "spare dormant pand por "
    "availability h /h /a % Hz FIT ( ) [ ] { } , ; : . = -> <-> -- <= == & | ^ ~ + - * / ** # \" ' « \\ () [] {} "
    "А ² ٣ （ ， − µ \u0301 \u200b \ufeff \x00 \x1b \ud800 İ ß 😀"
)
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1251", "gbk", "cp1252")
_TOKEN = re.compile(r"[0-9][0-9.]*(?:e-?[0-9]+)?|\w+|<->|->|--|[<>=]=|\s+|.", re.DOTALL)


def _quantity(rng, depth=2):
    if depth == 0 or rng.random() < 0.55:
        plain = rng.choice(["0.5", "0.9", "2", "1", "0.001", "100", "p", "k"])
        return plain if rng.random() < 0.75 else rng.choice([*NUMBERS.split(), "free", "5 d", "2 /a", "3 %"])
    left, right = _quantity(rng, depth - 1), _quantity(rng, depth - 1)
    function = rng.choice(["exp", "ln", "sqrt", "-"])
    return rng.choice([f"{left} {rng.choice('+-*/^')} {right}", f"{function}({left})"])


def _law(rng, depth=2):
    forms = [
        *("prob(?)", "prob(fail = ?)", "perfect", "exp(?)", "exp(mtbf = ?)", "exp(reliability = ?, at = ?)"),
        *("weibull(shape = ?, scale = ?)", "weibull(shape = ?, t0 = ?, location = ?)", "lognormal(?, ?)"),
        *("gamma(shape = ?, rate = ?)", "normal(?, ?)", "hazard(? * t^?)", "hazard(? + ln(? + t))", "hazard(?)"),
        *("survival((1 + t/?)^-?)", "survival(exp(-? * t))", "survival(?)", "standby(1, free, k, exp(?))"),
        *("copy(B)", "copy(y)", "signal(p, 0, 1 - p)", "modes(0.1, 0.8, 0.1)"),
    ]
    if depth and rng.random() < 0.4:
        forms = ["cold(@, @)", "equivalent(@)", "standby(1, 1, 2, @, switch = ?)", "standby(1, 2, 1, @, dormant = ?)"]
    return re.sub("[?@]", lambda hole: _quantity(rng) if hole[0] == "?" else _law(rng, depth - 1), rng.choice(forms))


def _generated(rng):
    """Sound syntax, with any law in any place."""
    extras = ["exclusive A, B", "common beta(?): B, C", "measure m = mttf(Y) * ?", "require reliability(y, ?) > ?"]
    top = rng.choice(["A", "A & y", "A | y", "A ^ y", "~A", "atleast(2, A, B, C)", "g", "(g == 0) | y"])
    extra = rng.choice(extras).replace("?", _quantity(rng)) if rng.random() < 0.3 else ""
    return (
        f"mission 10; param p = 0.5, k = {rng.choice(NUMBERS.split()[:8])}, free\n"
        f"component A: {_law(rng)}\ncomponent B, C: {rng.choice([_law(rng, 0), 'exp(0.01)'])}\n"
        f"y = B {rng.choice('&|^')} C; go g {{ s = type5(A); output s }}\nsystem Y = {top}\n{extra}"
    )


def _mutated(rng, text):
    tokens = _TOKEN.findall(text)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        at, other = (rng.randrange(len(tokens)) for _ in range(2))
        match rng.randrange(7):
            case 0:
                tokens[at : at + rng.choice([1, 1, 3, 30])] = [""]
            case 1:
                tokens[at : at + rng.randint(0, 1)] = [rng.choice([*WORDS.split(" "), "\n"]), " "]
            case 2:
                tokens[at:at] = tokens[other : other + rng.randint(1, 12)] * rng.choice([1, 1, 1, 300])
            case 3:
                tokens[at] = rng.choice(_TOKEN.findall(rng.choice(SAMPLES)))
            case 4:
                numbers = [index for index, token in enumerate(tokens) if token[:1].isdigit()]
                tokens[rng.choice(numbers or [at])] = rng.choice(NUMBERS.split())
            case _:
                names = [index for index, token in enumerate(tokens) if token.isidentifier()] or [at]
                tokens[rng.choice(names)] = tokens[rng.choice(names)]
    return "".join(tokens)


def random_input(seed):
    """The bytes of a file."""
    rng = random.Random(seed)
    style = rng.random()
    if style < 0.25:
        return _generated(rng).encode()
    text = _generated(rng) if style < 0.3 else random_model(seed, size=4).text if style < 0.4 else rng.choice(SAMPLES)
    if style < 0.9:
        return _mutated(rng, text).encode("utf-8", "surrogatepass")
    data = bytearray(text.encode(rng.choice(ENCODINGS), "replace"))
    for _ in range(rng.randrange(3)):
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
    return bytes(data)


def exercise(path, solve=True):
    """Whether the file loads. Only an LpmError is caught."""
    try:
        model = lpm.load(path)
    except lpm.LpmError as error:
        assert str(error).replace("\n", "").isprintable()
        return False
    jobs = [lambda: (model.warnings, model.parameters), lambda: [model.variant(name) for name in model.variants]]
    with contextlib.suppress(lpm.LpmError):
        system = model.system()
        if solve and len(model.components) < 30:
            jobs += [system.operability, lambda: system.minimal_cuts().count, system.polynomial, system.formula]
            jobs += [lambda: system.hazard(10), lambda: system.unreliability([0, 10]), system.mttf, system.mttf_formula]
            jobs += [lambda: system.unreliability(1, age=10), lambda: system.mttf(age=10)]
            jobs += [system.pfd, lambda: system.uncertainty(samples=32), lambda: system.states(10)]
            jobs += [lambda: model.system(repair=True).mttf()]
    for job in jobs:
        with contextlib.suppress(lpm.LpmError):
            job()
    return True


class TooSlow(BaseException):
    pass


def _interrupt(*_):
    raise TooSlow


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--seconds", type=float, default=60)
    options.add_argument("--seed", type=int, default=0, help="the first seed")
    options.add_argument("--patience", type=float, default=10, help="processor seconds for one input")
    options.add_argument("--load-only", action="store_true")
    args = options.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGVTALRM, _interrupt)
    folder = Path(tempfile.mkdtemp(prefix="lpm-fuzz-"))
    path, findings, loaded = folder / "input.lpm", collections.Counter(), collections.Counter()
    deadline = time.monotonic() + args.seconds
    for seed in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.count(args.seed)):
        path.write_bytes(random_input(seed))
        signal.setitimer(signal.ITIMER_VIRTUAL, args.patience)
        try:
            loaded[exercise(path, not args.load_only)] += 1
        except (Exception, TooSlow) as error:
            frames = traceback.extract_tb(error.__traceback__)
            frame = [frame for frame in frames if frame.filename.startswith(lpm.__path__[0])] or frames
            kind = f"{type(error).__name__} in {Path(frame[-1].filename).name}, {frame[-1].name}"
            findings[kind] += 1
            if findings[kind] == 1:
                print(f"{path.rename(folder / f'{seed}.lpm')}: {kind}: {str(error)[:100]}", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    print(f"{loaded[True]} read, {loaded[False]} refused, findings: {dict(findings)}")
    return bool(findings)


if __name__ == "__main__":
    raise SystemExit(main())
