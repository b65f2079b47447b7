import re

import nbformat
from nbclient import NotebookClient


def test_the_notebook_trains_a_model_and_scores_with_it(root):
    folder = root / "python/examples"
    notebook = nbformat.read(folder / "churn.ipynb", as_version=4)
    checks = "assert auc > 0.7\nassert len(scores) > 100 and scores.between(0, 1).all()\nassert 'churned' not in today"
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": folder}}).execute()
    shown = [
        output.get("data", {}).get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any(html.startswith("<iframe") for html in shown)


def test_the_docs_page_prints_what_it_shows(root, monkeypatch, capsys):
    monkeypatch.chdir(root / "fixtures")
    examples = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL)
    assert len(examples) == 2
    names = {}
    for code, shown in examples:
        exec(code, names)
        assert capsys.readouterr().out == shown
