"""Distinguishing multi-select answers, such as "1,3" for two ticked boxes, from decimal commas."""

from enum import IntEnum

from pyarrow import compute as pc

from som_widget.io.text.cells import COMMA, NO_VALUE, NUMBER, Cells, matching

_LIST = "[1-9][0-9]?(?:, ?[1-9][0-9]?)*"
_FEWEST_PAIRS = 5  # so many decimals, each with its smaller digit first, are unlikely


class MultiSelect(IntEnum):
    """How strong the evidence is that a column holds multi-select answers."""

    NO = 0
    POSSIBLE = 1
    LIKELY = 2
    CERTAIN = 3  # some cell, such as "1,2,3", is not a number with either decimal mark


def multi_select_evidence(cells: Cells) -> MultiSelect:
    """The evidence in this column alone: lists of distinct small numbers, in ascending pairs."""
    if not ((cells.kinds & NUMBER == COMMA) | cells.words).any():
        return MultiSelect.NO
    known = cells.text.filter(~cells.are(NO_VALUE))
    if not (matching(known[:20], _LIST).all() and matching(known, _LIST).all()):
        return MultiSelect.NO
    answers = [list(map(int, text.split(","))) for text in pc.unique(known).to_pylist()]
    if any(len(set(answer)) < len(answer) for answer in answers):
        return MultiSelect.NO
    if cells.words.any():
        return MultiSelect.CERTAIN
    pairs = [answer for answer in answers if len(answer) == 2]
    if any(first > second for first, second in pairs):
        return MultiSelect.NO
    # The same choices stand after the comma as before it, which is not so with decimals.
    seconds, firsts = {second for _, second in pairs}, {answer[0] for answer in answers}
    is_closed = len(seconds) > 1 and seconds - {max(seconds)} <= firsts
    is_closed &= max(seconds) <= max(firsts) + 1
    return MultiSelect.LIKELY if is_closed and len(pairs) >= _FEWEST_PAIRS else MultiSelect.POSSIBLE
