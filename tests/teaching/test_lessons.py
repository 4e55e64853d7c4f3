"""The stored lessons. nbval checks that their outputs are what the code gives."""

import itertools
import json
import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import pytest

from decaylib.teaching import Lesson
from decaylib.teaching.answers import ANSWERS
from decaylib.teaching.handouts import LESSONS
from decaylib.teaching.scenes import SCENES
from decaylib.teaching.shops import NUMBERS, draw

PATHS = sorted(LESSONS.glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def cells(path):
    return nbformat.read(path, 4).cells


def role(cell):
    return next(iter(cell.metadata.get("tags", ())), None)


def shown(group):
    outputs = (output for cell in group for output in cell.get("outputs", ()))
    return "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)


def test_there_are_six_lessons_and_they_use_every_slider():
    assert [int(path.name[0]) for path in PATHS] == list(NUMBERS) == [1, 2, 3, 4, 5, 6]
    code = "\n".join(cell.source for path in PATHS for cell in cells(path))
    assert set(re.findall(r'slider\("(.+)"\)', code)) == set(SCENES)


@each_lesson
def test_each_exercise_has_a_folded_solution_that_passes_its_check(path):
    runs = [(tag, list(group)) for tag, group in itertools.groupby(cells(path), role)]
    places = [i for i, (tag, _) in enumerate(runs) if tag == "exercise"]
    assert len(places) >= 4
    asked, kinds = [], set()
    for i in places:
        (_, exercise), (tag, solution), (_, following) = runs[i : i + 3]
        kinds.add(re.match(r"### Exercise \d: .* \((\w+)\)\n", exercise[0].source)[1])
        assert tag == "solution"
        assert re.fullmatch(r"#### Solution to exercise \d", solution[0].source)
        assert solution[0].metadata["jp-MarkdownHeadingCollapsed"] is True
        assert re.match(r"#{2,3} ", following[0].source)  # where JupyterLab's fold ends
        names = re.findall(r"^(\w+): unanswered", shown(exercise), re.MULTILINE)
        assert names
        assert names == re.findall(r"^(\w+): correct", shown(solution), re.MULTILINE)
        asked += names
    number = int(path.name[0])
    assert asked == list(ANSWERS[number](draw(number, None)))
    assert kinds == {"calculate", "derive", "code", "interpret"}


@each_lesson
def test_no_widget_is_stored_and_each_slider_has_its_picture(path):
    notebook = json.loads(path.read_text(encoding="utf-8"))
    assert "widgets" not in notebook["metadata"]
    assert "vnd.jupyter.widget" not in json.dumps(notebook)
    for cell in cells(path):
        if cell.source.startswith("slider("):
            assert len(cell.outputs[0].data["image/png"]) > 10_000


@each_lesson
def test_links_lead_somewhere_and_into_the_paper(path):
    prose = "\n".join(cell.source for cell in cells(path) if cell.cell_type == "markdown")
    targets = re.findall(r"\]\(([^)#]+)", prose)
    assert any(re.match(r"\.\./\d", target) for target in targets)
    assert [target for target in targets if not (path.parent / target).exists()] == []


@each_lesson
def test_the_opening_question_uses_the_numbers_that_the_code_does(path):
    def numbers(text):
        return {float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)}

    question = re.sub(r"lesson \d", "", cells(path)[0].source.split("\n\n")[1])
    code = "\n".join(c.source for c in cells(path) if c.cell_type == "code" and not role(c))
    assert "?**" in question
    assert numbers(question) <= numbers(code)


@each_lesson
def test_the_solutions_are_right_for_other_seeds(path, monkeypatch):
    marks, check = [], Lesson.check
    monkeypatch.setattr(Lesson, "check", lambda *a, **answers: marks.append(check(*a, **answers)))
    monkeypatch.setattr("decaylib.teaching.slider", lambda name: None)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    first = next(i for i, cell in enumerate(code) if cell.source.startswith("shop = "))
    names = {}
    with mpl.rc_context():
        plt.switch_backend("agg")
        for cell in code[:first]:
            exec(cell.source, names)
        for seed in range(3):
            names["lesson"] = Lesson(int(path.name[0]), seed)
            for cell in code[first:]:
                exec(cell.source, names)
                if "lesson.check" in cell.source:
                    assert bool(marks.pop()) == (role(cell) == "solution"), (seed, cell.source)
