"""The systems that `compare` and `plot` set side by side."""

from __future__ import annotations

import os

from lpm.api.loaded import Subject
from lpm.base.phrases import joined_text, phrase
from lpm.cli.options import Arguments, load_model

BASE = phrase("base")


def side_by_side(args: Arguments) -> dict[str, Subject]:
    """Each file, under the chosen variants, for the chosen systems, by a label that says what differs.

    With one file and nothing chosen: the base and all its variants or, if it has none, all its systems.
    """
    one_model = len(args.model) == 1 or (args.together and len(args.model) > 1)
    found = []
    for paths in [args.model] if one_model else [[path] for path in args.model]:
        model = load_model(args, paths)
        unchosen = one_model and not args.variant
        variants = args.variant or [BASE, *(model.origin.variants if unchosen and len(args.system or ()) < 2 else ())]
        systems = args.system or (model.design.systems if unchosen and len(variants) == 1 else ()) or [None]
        for variant in dict.fromkeys(variants):
            is_base = variant == BASE and (BASE not in model.origin.variants or not args.variant)
            chosen = model if is_base else model.with_variant(variant)
            found += [(paths[0], variant, Subject(chosen, system)) for system in dict.fromkeys(systems)]
    names = [os.path.basename(path) for path, _, _ in found]
    files = names if len(set(names)) == len({path for path, _, _ in found}) else [path for path, _, _ in found]
    aspects = [files, [variant for _, variant, _ in found]]
    aspects = [aspect for aspect in aspects if len(set(aspect)) > 1]
    if len(found) == 1 and args.variant:
        aspects.append(args.variant[:1])
    elif not aspects or len(set(zip(*aspects, strict=True))) < len(found):
        aspects.append([study.name for _, _, study in found])
    return {joined_text(": ", parts): study for *parts, (_, _, study) in zip(*aspects, found, strict=True)}
