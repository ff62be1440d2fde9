import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from book import notebooks


def write(path, *sources):
    cells = [new_code_cell("full = False", metadata={"tags": ["parameters"]}), *map(new_code_cell, sources)]
    path.parent.mkdir(parents=True, exist_ok=True)
    kernel = {"kernelspec": {"name": "absent", "display_name": "Absent"}}
    nbformat.write(new_notebook(cells=cells, metadata=kernel), path)


def test_a_failing_cell_is_reported_and_the_rest_run(tmp_path, capsys):
    folder, out = tmp_path / "with space", tmp_path / "build"
    write(folder / "replications/good.ipynb", "print(full)")
    write(folder / "bad.ipynb", "1 / 0")
    write(out / "bad.ipynb", "'stale'")

    assert notebooks.run(folder, [], out, full=True, save=True) == 1
    assert "bad.ipynb failed in code cell 2: ZeroDivisionError" in capsys.readouterr().err
    assert not (out / "bad.ipynb").exists()
    for home in (out, folder):
        cells = nbformat.read(home / "replications/good.ipynb", as_version=4).cells
        assert [cell.source for cell in cells] == ["full = False", "print(full)"]
        assert cells[1].outputs[0].text == "True\n"


def test_saving_folds_the_solutions_once(tmp_path):
    path = tmp_path / "lesson.ipynb"
    write(path)
    lesson = nbformat.read(path, as_version=4)
    for question in ("**1.** Why?", "**2.** How?"):
        lesson.cells += [new_markdown_cell(question), new_code_cell("1", metadata={"tags": ["solution"]})]
    lesson.cells.append(new_code_cell("# checks"))
    nbformat.write(lesson, path)

    assert notebooks.run(tmp_path, [], tmp_path / "build", save=True) == 0
    saved = nbformat.read(path, as_version=4)
    headings = [cell.source.removeprefix("### ") for cell in saved.cells if notebooks.tagged(cell, "fold")]
    assert headings == ["Solution 1", "Exercise 2", "Solution 2", "After the exercises"]
    notebooks.fold(saved)
    assert saved == nbformat.read(path, as_version=4)


def test_names(tmp_path):
    for name in ("01_a", "replications/study", "replications/study_two"):
        write(tmp_path / f"{name}.ipynb")

    def found(*names):
        return [path.stem for path in notebooks.find(tmp_path, list(names))]

    assert found() == found("01", "replications") == ["study", "study_two", "01_a"]
    assert found("study.ipynb") == ["study"] and found("stu") == ["study", "study_two"]
    with pytest.raises(ValueError, match="No notebook 'zz'"):
        found("zz")
