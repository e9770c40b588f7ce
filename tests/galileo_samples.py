"""Random dynamic fault trees in the Galileo format."""

GATES = ["and", "or", "or", "vot2", "pand", "pand", "por", "wsp", "wsp", "csp"]
EVENTS = ["lambda=1 dorm=0", "lambda=2 dorm=0.5", "lambda=0.5", "lambda=3 dorm=0.25", "lambda=0", "prob=0.25"]


def random_tree(rng):
    """Many of them break the rules for spare modules."""
    events = [f"E{number}" for number in range(rng.randint(3, 6))]
    names, lines = list(events), []
    for number in range(rng.randint(1, 4)):
        inputs = rng.sample(names, rng.randint(2, 3))
        lines.append(f"G{number} {rng.choice(GATES)} {' '.join(inputs)};")
        names.append(f"G{number}")
    for number in range(rng.choice([0, 0, 1, 1, 2])):
        kind = rng.choice(["fdep", "fdep", "pdep=0.3", "seq", "mutex"])
        first = rng.choice(events if kind == "mutex" else names)
        others = rng.sample([event for event in events if event != first], rng.randint(1, 2))
        lines.append(f"D{number} {kind} {first} {' '.join(others)};")
    lines += [f"{event} {rng.choice([*EVENTS, *EVENTS, 'lambda=2 phases=2 dorm=0.5'])};" for event in events]
    return "\n".join([f"toplevel {names[-1]};", *lines, ""])
