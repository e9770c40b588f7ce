"""Open-PSA files as other programs write them: with event trees, includes, XFTA's root and SCRAM's histograms."""

import re

import pytest
from open_psa_samples import define, event, gate, model, one_event, parameter, scram_probabilities, tag, use

import lpm

TOP = gate("top", tag("and", use("A", "B")))
EVENTS = event("A", 0.1) + event("B", 0.2)
TREE = define("fault-tree", "FT", TOP, EVENTS)
EVENT_TREE = define("initiating-event", "I") + define(
    "event-tree", "E", define("sequence", "S"), tag("initial-state", tag("sequence", name="S"))
)
TESTS = define("parameter", "started", tag("test-initiating-event", name="I")) + define(
    "parameter", "share", tag("ite", parameter("started"), 0.1, 0.2)
)


def failure(*paths):
    return lpm.load(*paths).system("top").unreliability()


def test_what_no_initiating_event_leads_to_is_left_out_by_name(saved):
    read = lpm.load(saved(tag("opsa-mef", EVENT_TREE, TREE, define("rule", "R"), tag("model-data", TESTS)), "a.xml"))
    assert read.system().unreliability() == pytest.approx(0.02)
    assert "no sequence depends on them: initiating event 'I', event tree 'E', rule 'R'" in read.warnings[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tag("opsa-mef", EVENT_TREE), "no gate and no basic event"),
        (one_event(parameter("share"), TESTS), "'share' has a value only in"),
        (model(TOP, EVENTS, EVENT_TREE), "belongs directly under the root"),
        (model(gate("top", tag("include", file="a.xml"))), "only among declarations"),
        (model(TOP, tag("include")), "needs the attribute 'file'"),
        (model(TOP, tag("xi:include", href="a.xml", parse="text")), "only as XML"),
    ],
)
def test_what_cannot_be_left_out_is_refused(saved, text, message):
    with pytest.raises(lpm.LpmError, match=message):
        lpm.load(saved(text, "a.xml"))


@pytest.mark.parametrize("content", [TREE, TOP + EVENTS])
def test_the_root_of_xfta(saved, content):
    assert failure(saved("<!DOCTYPE open-psa>" + tag("open-psa", content), "a.xml")) == pytest.approx(0.02)


@pytest.mark.parametrize("root", ["opsa-mef", ""])
@pytest.mark.parametrize(
    "include",
    [
        tag("include", file="data/my events.xml"),
        tag("include", file="data\\my events.xml"),
        tag("xi:include", href="./data/my%20events.xml"),
    ],
)
def test_an_include_is_met_by_a_file_that_is_given(saved, tmp_path, include, root):
    (tmp_path / "data").mkdir()
    events = tag("model-data", EVENTS)
    data = saved(tag(root, events) if root else events, "data/my events.xml")
    main = saved(tag("opsa-mef", define("fault-tree", "FT", TOP), include), "main.xml")
    assert failure(main, data) == failure(data, main) == pytest.approx(0.02)
    with pytest.raises(lpm.LpmError, match=r"main\.xml:3:.*give it as well"):
        failure(main)
    with pytest.raises(lpm.LpmError, match="give it as well"):
        failure(main, saved(tag("opsa-mef", events), "my events.xml"))


def test_a_fragment_is_read_in_the_place_of_its_include(saved):
    data = saved(tag("model-data", EVENTS), "data.xml")

    def main(*pointers):
        includes = (tag("xi:include", href="data.xml", xpointer=f"xpointer({pointer})") for pointer in pointers)
        return saved(model(define("component", "box", *includes, role="private")), "main.xml")

    assert lpm.load(main("/model-data/*"), data).components == ("FT.box.A", "FT.box.B")
    with pytest.raises(lpm.LpmError, match="included twice"):
        lpm.load(main("/model-data/*", "/model-data/*"), data)
    with pytest.raises(lpm.LpmError, match="the only xpointer"):
        lpm.load(main("/model-data/*[1]"), data)
    with pytest.raises(lpm.LpmError, match="root element is <model-data>"):
        lpm.load(main(), data)


def test_the_warning_about_a_histogram_gives_what_scram_finds(saved, program):
    path = saved(one_event(tag("histogram", 0, tag("bin", 0.01, 0.6), tag("bin", 0.04, 0.2))), "a.xml")
    here, there = re.search(r"SCRAM.*mean is (\S+) here and (\S+) there", "\n".join(lpm.load(path).warnings)).groups()
    assert float(here) == pytest.approx(failure(path)) == 0.3
    assert float(there) == pytest.approx(scram_probabilities(program("scram"), path)["top"])


@pytest.mark.parametrize(("value", "warned"), [(0.1, False), (0, True)])
def test_only_a_histogram_that_scram_reads_otherwise_is_warned_of(saved, value, warned):
    read = lpm.load(saved(one_event(tag("histogram", 0, tag("bin", 0.2, value))), "a.xml"))
    assert ("SCRAM" in "".join(read.warnings)) == warned
