"""A notebook open in real JupyterLab."""

import json
import secrets
import time

import nbformat

from tests.browser.view import MapView

_PANEL = "window.jupyterapp.shell.currentWidget"
_EXECUTE = f"""async (code) => {{
    const future = {_PANEL}.sessionContext.session.kernel.requestExecute({{ code }});
    let text = "";
    future.onIOPub = ({{ content }}) => {{ text += content.text ?? ""; }};
    const {{ content }} = await future.done;
    if (content.status !== "ok") throw new Error(content.traceback?.join("\\n"));
    return text;
}}"""


class Lab:
    def __init__(self, page, address, folder, notebook=None):
        self.page = page
        name = self.name = f"{secrets.token_hex(4)}.ipynb"
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        blank = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell()], metadata=kernel)
        nbformat.write(notebook or blank, folder / name)
        page.goto(address(f"lab/workspaces/{name[:8]}/tree/{name}"))
        self.wait_for_kernel()
        page.evaluate("window.jupyterapp.shell.collapseLeft()")

    @classmethod
    def at(cls, page):
        """A notebook that the page has opened by itself."""
        opened = cls.__new__(cls)
        opened.page = page
        opened.wait_for_kernel()
        return opened

    def wait_for_kernel(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
        self.page.evaluate(f"{kernel}.info.then(() => null)")

    def command(self, name, **arguments):
        script = "async ([name, args]) => { await window.jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def show(self, code):
        """Runs `code` as the notebook's only cell, and returns the first map that it shows."""
        self.page.mouse.move(0, 0)
        self.command("notebook:clear-all-cell-outputs")
        script = f"(code) => {{ {_PANEL}.content.model.cells.get(0).sharedModel.source = code }}"
        self.page.evaluate(script, code)
        self.page.evaluate(f"() => {{ {_PANEL}.content.activeCellIndex = 0 }}")
        self.command("notebook:run-cell")
        self.assert_no_errors()
        return MapView(self.page)

    def assert_no_errors(self):
        errors = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        assert not (printed := errors.all_inner_texts()), printed

    def run(self, code):
        return self.page.evaluate(_EXECUTE, code)

    def value(self, expression):
        return json.loads(self.run(f"import json; print(json.dumps({expression}))"))

    def expect(self, expression, wanted):
        """Messages from the page reach the kernel a moment after the gesture."""
        deadline = time.monotonic() + 20
        while (found := self.value(expression)) != wanted and time.monotonic() < deadline:
            time.sleep(0.05)
        assert found == wanted, f"{expression} is {found}"

    def use_theme(self, name):
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        self.page.wait_for_selector(
            f"body[data-jp-theme-name='JupyterLab {name}']", state="attached"
        )
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def close(self):
        self.page.evaluate(f"{_PANEL}.sessionContext.shutdown()")
        self.page.context.close()
