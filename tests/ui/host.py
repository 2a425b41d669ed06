"""Stands in for the browser's end of a widget."""

import threading

import numpy as np
from ipywidgets.widgets.widget import _put_buffers


class Host:
    """With `drops`, it loses what any thread but the main one sends, as Colab is said to."""

    def __init__(self, widget, drops=False):
        self.widget, self.state, self.torn, self._drops = widget, {}, [], drops
        self.heard = []
        widget.comm.send = self._hear
        widget.send_state()

    def set(self, **state):
        self._tell({"method": "update", "state": state})

    def send(self, **content):
        self._tell({"method": "custom", "content": content})

    def ask(self, question, **details):
        self.send(type="ask", id="asked", question=question, **details)
        reply = next(each for each in self.heard[::-1] if each.get("id") == "asked")
        assert "error" not in reply, reply["error"]
        return _unpacked(reply["answer"], reply["bytes"])

    def poll(self):
        self.send(type="poll", held={name: self.state[name]["_version"] for name in self.wanted})

    @property
    def wanted(self):
        return self.state["_versions"]

    def _tell(self, data):
        self.widget._handle_msg({"content": {"data": data}, "buffers": []})

    def _hear(self, data=None, buffers=None, **_):
        lost = self._drops and threading.current_thread() is not threading.main_thread()
        if data["method"] == "custom" and not lost:
            self.heard.append(data["content"] | {"bytes": b"".join(buffers or [])})
        if data["method"] == "update" and not lost:
            _put_buffers(data["state"], data["buffer_paths"], buffers or [])
            self.state = self.state | data["state"]
            if not self._drops and "_versions" in self.state:
                self.torn += tears_in(self.state)


def _unpacked(value, data):
    if isinstance(value, dict) and "span" in value:
        return np.frombuffer(data[slice(*value["span"])], value["dtype"]).reshape(value["shape"])
    if isinstance(value, dict):
        return {key: _unpacked(item, data) for key, item in value.items()}
    return [_unpacked(item, data) for item in value] if isinstance(value, list) else value


def tears_in(state):
    """Each way in which the results do not belong to one another."""
    if "grid" not in state["_map"]:
        return [name for name in ("_colors", "_regions", "_report") if "_value" not in state[name]]
    shape = [state["_map"]["grid"][side] for side in ("rows", "cols")]
    holds = {
        "versions": lambda: all(state[n]["_version"] == v for n, v in state["_versions"].items()),
        "_colors": lambda: state["_colors"]["rgb"]["shape"] == [*shape, 3],
        "_layers": lambda: all(
            layer["values"]["shape"] == shape
            for name, layer in state["_layers"].items()
            if not name.startswith("_")
        ),
        "_regions": lambda: state["_regions"]["units"]["shape"] == [shape[0] * shape[1]],
        "_report": lambda: (
            state["_regions"]["colors"]["shape"][0] == len(state["_report"]["names"])
        ),
        "_stability": lambda: len(state["_stability"]["values"]) == len(state["_report"]["names"]),
        "_scores": lambda: "rgb" in state["_colors"],
        "_selected_units": lambda: (
            max(state["_selected_units"]["_value"], default=0) < shape[0] * shape[1]
        ),
    }
    present = (n for n in holds if state.get(n, {}).get("_value", True) is not None)
    return [name for name in present if not holds[name]()]
