"""Model files as people save and type them."""

import codecs
import unicodedata

import pytest

import lpm
from lpm import files

TEMPLATE = """title "{title}"
mission 100 h
param rate = 2 * 1e-3 /h  # {title}
component {first} "{title}", {second}: exp(rate)
component w[2]: prob(0.9)
rbd line {{
  in -> {first}, {second} -> out
}}
network net(s, t) {{ s -- t : w[1] }}
go chart(never = 3) {{ x = type5(w[2]); output x }}
system Y = line and net & (chart < never) & not false
"""
ENGLISH = TEMPLATE.format(title="Pumps", first="A", second="B")
RUSSIAN = TEMPLATE.format(title="Насосная станция", first="насос", second="Клапан")
CHINESE = TEMPLATE.format(title="激光器（主）", first="电源", second="水泵")
FRENCH = TEMPLATE.format(title="Réseau de secours", first="générateur", second="Kühler")


def meaning(model):
    return model.title, model.components, model.parameters, model.system().reliability()


def test_the_plain_model():
    assert lpm.loads(ENGLISH).system().reliability() == pytest.approx(0.81 * (1 - 0.18126924692201815**2))


@pytest.mark.parametrize("text", [ENGLISH, RUSSIAN, CHINESE], ids=["English", "Russian", "Chinese"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_settles_the_encoding(saved, text, encoding):
    model = lpm.load(saved(("\ufeff" + text).encode(encoding)))
    assert (meaning(model), model.warnings) == (meaning(lpm.loads(text)), ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(RUSSIAN, "cp1251"), (CHINESE, "gbk"), (FRENCH, "cp1252"), (RUSSIAN, "utf-16-le"), (CHINESE, "utf-16-be")],
    ids=lambda value: value[:12],
)
def test_a_guess_is_announced_and_a_named_encoding_is_not(saved, text, encoding):
    path = saved(text.replace("\n", "\r\n").encode(encoding))
    guessed, named = lpm.load(path), lpm.load(path, encoding=encoding)
    assert meaning(guessed) == meaning(named) == meaning(lpm.loads(text))
    assert [f"read as {encoding}; --encoding" in warning for warning in guessed.warnings] == [True]
    assert named.warnings == ()


SHORT = {
    "cp1251": "А я ДГ ГЭУ БП БЛОК РЕЛЕ КЛАПАН ГЕНЕРАТОР Насос шина Ёмкость Tср RБП «Мост» 20°С",
    "gbk": "泵 阀 电 光 灯 电源 阀门 装置 故障 泵浦 激光器 系统 失效 指示 A电源 （主）",
    "cp1252": "Kühler Größe Öl électrique válvula µ ±5",
    "utf-8": "λ ϵ ϕ é ș ə Ґ я һ ǎ 电 ϵλ",
}


@pytest.mark.parametrize(
    ("encoding", "word"), [(code, word) for code, words in SHORT.items() for word in words.split()]
)
def test_one_word_is_enough_to_tell_the_encoding(saved, encoding, word):
    assert lpm.load(saved(f'title "{word}"'.encode(encoding))).title == word


def test_the_encoding_option_overrides_the_guess(cli, saved):
    path = saved("component насос: prob(0.9)".encode("koi8-r"))
    assert cli("paths", path, "--encoding", "koi8-r", "--json").json["sets"] == [["насос"]]


def full_width(text):
    return text.translate({ord(sign): ord(sign) + 0xFEE0 for sign in "(),:;=&{}[]<>#*/"})


def replacing(*pairs):
    def change(text):
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new)
        return text

    return change


def capitals(text):
    words = "title mission param component exp prob rbd network never type5 output system and not false".split()
    return replacing(*((word, word.upper()) for word in [*words, " h\n", "/h", "in ->", "-> out", "go "]))(text)


TYPINGS = {
    "CRLF": replacing(("\n", "\r\n")),
    "CR": replacing(("\n", "\r")),
    "no last line end": str.rstrip,
    "end-of-file mark": lambda text: text + "\x1a",
    "tabs": replacing((" ", "\t")),
    "no-break spaces": replacing((" ", "\u00a0")),
    "narrow and wide spaces": replacing((" = ", "\u202f=\u3000")),
    "zero-width spaces": replacing((", ", ",\u200b")),
    "full-width punctuation": full_width,
    "Chinese commas and brackets": replacing((",", "、"), ("[", "【"), ("]", "】")),
    "curly quotes": replacing((' "', " “"), ('"', "”")),
    "low quotes": replacing((' "', " „"), ('"', "“")),
    "guillemets": replacing((' "', " «"), ('"', "»")),
    "minus signs": replacing(("-", "−")),
    "corrected dashes and arrows": replacing(("--", "—"), ("->", "→"), ("e-3", "e–3"), ("*", "×")),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "one accent decomposed": replacing(("-> gé", "-> ge\u0301")),
    "capitals": capitals,
}


@pytest.mark.parametrize("typing", TYPINGS)
def test_a_model_reads_the_same_however_it_is_typed(saved, typing):
    model = lpm.load(saved(TYPINGS[typing](FRENCH)))
    assert (meaning(model), model.warnings) == (meaning(lpm.loads(FRENCH)), ())


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("component A: prob(0,9)", "0.9"),
        ("component A: prob(0，9)", "0.9"),
        ("component A: prob(99,9 %)", "99.9"),
        ("component A: exp(1,5e-4 /h)", "1.5e-4"),
        ("component A: weibull(shape = 1,5, scale = 100)", "1.5"),
        ("component A: signal(0,1, 0,8, 0,1)", "0.1"),
        ("component A, B: prob(0.9); common beta(0,1): A, B", "0.1"),
        ("param x = 0,001", "0.001"),
        ("param x = sqrt(2,5)", "2.5"),
        ("mission 1,000 h", "1.000, or 1000 if it marks thousands"),
    ],
)
def test_a_decimal_comma_is_named(text, advice):
    with pytest.raises(lpm.LpmError) as caught:
        lpm.loads(text)
    assert caught.value.message.endswith(f"looks like a decimal comma; write {advice}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("component A; Y = А", "the Cyrillic letter 'А' where 'A' has the Latin letter 'A'"),
        ("component насос; Y = наcос", "the Latin letter 'c' where 'насос' has the Cyrillic letter 'с'"),
        ("param p = 1; component A: prob(р)", "the Cyrillic letter 'р' where 'p'"),
        ("component A: ехр(1)", "the Cyrillic letter 'е' where 'exp'"),
        ("сomponent A", "the Cyrillic letter 'с' where 'component'"),
    ],
)
def test_a_look_alike_letter_is_named(text, message):
    with pytest.raises(lpm.LpmError, match=message):
        lpm.loads(text)


def test_a_position_counts_characters_whatever_the_encoding(saved):
    path = saved("component насос\r\nY = насос　＆ x".encode("utf-16"))
    with pytest.raises(lpm.LpmError) as caught:
        lpm.load(path)
    assert str(caught.value).startswith(f"{path}:2:13: unknown name 'x'")


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"PK\x03\x04" + b"x" * 50 + b"\0", None, "not a text file"),
        (codecs.BOM_UTF8 + b"title\n \xff", None, ":2:2: this is not utf-8 text"),
        (RUSSIAN.encode("cp1251"), "utf-8", ":1:8: this is not utf-8 text"),
        (b"component A", "klingon", "unknown encoding 'klingon'"),
        (b"component A", "base64", "unknown encoding 'base64'"),
    ],
    ids=range(5),
)
def test_files_that_cannot_be_read(saved, content, encoding, message):
    with pytest.raises(lpm.LpmError, match=message):
        lpm.load(saved(content), encoding=encoding)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.lpm", tmp_path):
        with pytest.raises(lpm.LpmError, match="cannot read the file"):
            lpm.load(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    path = saved("old")
    files.write_atomically(path, "новый")
    monkeypatch.setattr("os.replace", disk_full)
    with pytest.raises(lpm.LpmError, match="No space left"):
        files.write_atomically(path, "lost")
    assert [(it.name, it.read_text("utf-8")) for it in path.parent.iterdir()] == [(path.name, "новый")]


def test_an_input_is_never_overwritten_under_another_name(cli, saved):
    path = saved(ENGLISH)
    (other := path.with_name("other.txt")).hardlink_to(path)
    run = cli("eval", path, "-o", other)
    assert (run.status, "is an input" in run.err, path.read_text()) == (2, True, ENGLISH)
