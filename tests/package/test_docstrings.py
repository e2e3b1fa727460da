"""Every public method explains itself, and cites its sources."""

import inspect
import re

import pytest

import depthlib

NO_METHODS = {"compendium", "datasets", "read_table", "Table", "TooCostlyError"}


def public_objects():
    for name in sorted(set(depthlib.__all__) - NO_METHODS):
        found = getattr(depthlib, name)
        if inspect.ismodule(found):
            yield from ((f"{name}.{each}", getattr(found, each)) for each in found.__all__)
        else:
            yield name, found


PUBLIC = dict(public_objects())
pytestmark = pytest.mark.parametrize("name", PUBLIC)


def sections(name):
    summary, *parts = re.split(r"^(.+)\n-{3,}\n", inspect.getdoc(PUBLIC[name]), flags=re.M)
    return {"Summary": summary} | dict(zip(parts[::2], parts[1::2], strict=True))


def test_it_has_notes_references_and_an_example(name):
    found = sections(name)
    assert len(found["Notes"].split()) >= 10
    assert re.search(r"\(\d{4}\)", found["References"])
    assert ">>>" in found["Examples"]


def test_each_label_is_cited_and_each_citation_has_a_label(name):
    text = inspect.getdoc(PUBLIC[name])
    labels = re.findall(r"^\.\. \[(\w+)\]", text, flags=re.M)
    assert sorted(labels) == sorted(set(re.findall(r"\[(\w+)\]_", text)))


def test_each_parameter_is_described(name):
    entries = re.findall(r"^(\S.*)\n((?: .*\n)*)", sections(name).get("Parameters", ""), re.M)
    documented = []
    for heading, description in entries:
        assert description.strip() and not description.strip().startswith("Likewise"), heading
        documented += re.findall(r"\w+", heading.partition(" : ")[0])
    # A result's fields stand under Attributes, since users do not create one.
    if inspect.isfunction(PUBLIC[name]) or hasattr(PUBLIC[name], "fit"):
        assert sorted(documented) == sorted(inspect.signature(PUBLIC[name]).parameters)


def test_no_type_reads_as_a_link(name):
    assert not re.search(r"^\S.* : .*[a-z]_\b", inspect.getdoc(PUBLIC[name]), re.M)


def test_no_formula_lost_a_backslash(name):
    assert not re.search(r"[\a\b\t\v\f\r]", PUBLIC[name].__doc__)
