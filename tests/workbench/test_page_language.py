"""The live page in Russian and Chinese."""

import os
import re

import pytest
from live_page import Browser, Served

pytestmark = [pytest.mark.skipif(os.name != "posix", reason="the browser is driven through POSIX pipes")]

PAIR = "mission 100 h\nparam k = 0.001\ncomponent A, B: exp(k), repair(0.1)\nsystem Y = A | B\n"


@pytest.mark.parametrize(("language", "save", "place"), [("ru", "Сохранить", "Строка 4"), ("zh", "保存", "第 4 行")])
def test_the_page_speaks_the_language(program, tmp_path, saved, language, save, place):
    server = Served(saved(PAIR), "--no-browser", "--timeout", 300, "--language", language)
    page = Browser(program("chromium"), tmp_path / "profile")
    try:
        page.open(server.address)
        assert page.value("document.documentElement.lang") == language and page.text("#save") == save
        for part in ("closed_form", "numbers", "availability", "polynomial", "sets"):
            text = page.text(f"#{part}")
            assert not text.isascii()
            assert re.findall("[a-z]{4,}", text) == []
        page.type("A | C", over="A | B")
        assert page.text("#problems").startswith(place)
    finally:
        page.close()
        assert "Traceback" not in server.stop()
