"""The parser's tables are used only while they are intact and current."""

import random

import pytest
from lark import Lark

import lpm
from lpm.files.parser_cache import cached_parser
from lpm.language import parser


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    yield tmp_path / "lpm"
    parser.model_parser.cache_clear()


def flipped(data, bit):
    damaged = bytearray(data)
    damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


def test_damage_to_any_byte_or_a_new_recipe_remakes_the_tables(folder):
    made = Lark('start: "a"', parser="lalr")
    assert cached_parser("a", lambda: made) is made
    kept = cached_parser("a", lambda: made)
    assert kept is not made and kept.parse("a") == made.parse("a")
    (path,) = folder.iterdir()
    sound = path.read_bytes()
    for damaged in [b"", sound[:-1], sound + b"\0", *(flipped(sound, 8 * at + at % 8) for at in range(len(sound)))]:
        path.write_bytes(damaged)
        assert cached_parser("a", lambda: made) is made
    assert cached_parser("a", lambda: made) is not made
    assert cached_parser("b", lambda: made) is made


def test_a_model_reads_the_same_from_new_kept_and_damaged_tables(folder, capfd):
    def reliability():
        parser.model_parser.cache_clear()
        return lpm.loads("component A, B: prob(50 %); system Y = A | B").system().reliability()

    assert reliability() == reliability() == 0.75
    (path,) = folder.iterdir()
    sound = path.read_bytes()
    for bit in random.Random(1).sample(range(8 * len(sound)), 3):
        path.write_bytes(flipped(sound, bit))
        assert reliability() == 0.75
    assert capfd.readouterr().err == ""
