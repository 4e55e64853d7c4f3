"""The book builds whole, and a fault in it fails the build."""

import pytest

import decaylib
from decaylib import resources
from decaylib.compendium import catalogue


def test_every_notebook_and_page_is_in_the_navigation(site):
    front = (site / "docs" / "index.html").read_text(encoding="utf-8")
    pages = [path.stem for path in (resources.ROOT / "docs").glob("*.md") if path.stem != "index"]
    pages += [f"../notebooks/{name}" for name in catalogue.notebooks(resources.ROOT)]
    assert [page for page in pages if f'href="{page}.html"' not in front] == []


def test_the_reference_has_every_public_name_and_shows_examples(site):
    reference = (site / "docs" / "api.html").read_text(encoding="utf-8")
    assert [name for name in decaylib.__all__ if f'id="decaylib.{name}"' not in reference] == []
    assert "&gt;&gt;&gt;" in reference


@pytest.mark.parametrize(
    ("text", "message"),
    [("[gone](gone.md)", "WARNING"), ('<a href="gone.html">gone</a>', "broken link to gone.html")],
)
def test_a_broken_link_fails_the_build_and_keeps_the_earlier_book(
    builder, tmp_path, capfd, text, message
):
    for path in (tmp_path / "project/docs/index.md", tmp_path / "site/earlier"):
        path.parent.mkdir(parents=True)
        path.write_text(f"# Title\n\n{text}\n", encoding="utf-8")
    assert builder["build"](tmp_path / "project", tmp_path / "site") == 1
    assert message in capfd.readouterr().err
    assert [path.name for path in (tmp_path / "site").iterdir()] == ["earlier"]


def test_a_missing_anchor_or_picture_and_a_remote_script_are_faults(builder, tmp_path):
    (tmp_path / "a.html").write_text(
        '<p id="here"><a href="#here"></a><a href="https://example.invalid/"></a>'
        '<a href="a.html#gone"></a><img src="gone.png"><script src="//example.invalid/x.js">'
    )
    assert builder["broken"](tmp_path) == [
        "a.html loads //example.invalid/x.js from the network",
        "a.html has a broken link to a.html#gone",
        "a.html has a broken link to gone.png",
    ]
