"""Match the labels of pandas objects and of dicts, without importing pandas.

Labels are compared as text, so the 1 of an index is the "1" of a file.
"""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

Labels = Sequence[Any] | None
MOST_SHOWN = 5  # labels in a message


def labels(thing: Any, axis: int = 0) -> list[Any] | None:
    """The labels along an axis, if it has any. A list of Series has its first one's columns."""
    if isinstance(thing, Mapping):
        return list(thing)
    if axis == 1 and isinstance(thing, list | tuple) and thing:
        return labels(thing[0])
    axes = getattr(thing, "axes", ())
    return list(axes[axis]) if axis < len(axes) else None


def telling(*choices: Labels) -> list[Any] | None:
    """The first of these lists of labels that is not just 0, 1, 2, …, or None."""
    for choice in choices:
        if choice is not None and not _only_counts(choice):
            return list(choice)
    return None


def positions(name: str, own: Labels, owner: str, wanted: Labels) -> list[int] | None:
    """Where each of `owner`'s labels stands among `name`'s, or None to pair them by position.

    `own` holds the labels of the argument called `name`, and `wanted` those of `owner`.

    own      wanted
    b, a     a, b      [1, 0]
    a, b     a, b      None
    0, 1     a, b      None, since pandas numbers whatever has no labels
    1, 0     0, 1      [1, 0], with a warning
    x, y     a, b      None, with a warning
    b, c     a, b      refused: neither labels nor positions pair them all
    """
    if own is None or wanted is None or len(own) != len(wanted):
        return None
    if _texts(own) == _texts(wanted):
        return None
    both_labeled = telling(own) is not None and telling(wanted) is not None
    if _is_shuffle(own, wanted):
        order = _unshuffle(name, own, wanted)
        if not both_labeled:
            _warn(
                f"{name} is matched to {owner} by label, although one of them is only numbered "
                f"0, 1, 2, … To pair them by position, use .to_numpy() on {name}."
            )
        return order
    differ = f"The labels of {name} ({_shown(own)}) are not those of {owner} ({_shown(wanted)})"
    moved = _has_moved_label(own, wanted)
    if moved and both_labeled:
        raise ValueError(
            f"{differ}. Give both the same labels, or use .to_numpy() on {name} to pair them "
            "by position."
        )
    if moved or both_labeled:
        _warn(f"{differ}, so its entries are matched by position.")
    return None


def in_order(name: str, entries: Any, owner: str, wanted: Sequence[Any]) -> Any:
    """A Series or a dict with an entry for each wanted label, in that order.

    Anything else stays as it is. A dict has no positions, so its keys must be the labels.
    """
    own = labels(entries)
    if own is None or getattr(entries, "ndim", 1) != 1:
        return entries
    if isinstance(entries, Mapping):
        if not _is_shuffle(own, wanted):
            raise ValueError(
                f"{name} should have a key for each of {owner} ({_shown(wanted)}), "
                f"but its keys are {_shown(own)}."
            )
        order = _unshuffle(name, own, wanted)
    else:
        order = positions(name, own, owner, wanted) or list(range(len(own)))
    values = _values(entries)
    return [values[i] for i in order]


def require_order(name: str, own: Labels, owner: str, wanted: Labels) -> None:
    """Refuse something that was built in its own order, and cannot be put into `owner`'s."""
    if telling(own) and telling(wanted) and positions(name, own, owner, wanted):
        raise ValueError(
            f"{name} has its labels in another order ({_shown(own or [])}) than {owner} "
            f"({_shown(wanted or [])}). Put both in one order, as .reindex(...) does."
        )


def keys_for(entries: Any, names: list[str], named: bool, axis: int = 0) -> Sequence[Any]:
    """The labels to match `entries` to: a problem's names, or 0, 1, 2, … if it was given none.

    Entries may also use the names that stand in for missing ones, such as "row 1".
    """
    if named or _is_shuffle(labels(entries, axis) or [], names):
        return names
    return range(len(names))


def names_for(name: str, given: Any, own: Labels, *others: Labels) -> Any:
    """The names of a table's lines, or None if nothing gives it any.

    They are `given`, or else the table's `own` labels, or else those of something beside it.
    """
    if given is not None:
        index = telling(labels(given))
        is_series = index is not None and not isinstance(given, Mapping)
        # A Series that maps the table's labels to new names is put in the table's order.
        if is_series and own is not None and _is_shuffle(index or [], own):
            return in_order(name, given, "the table", own)
        return given
    if own is not None:  # labels that are matched to the table's own do not rename it
        others = tuple(
            each for each in others if not set(_texts(own)) <= set(_texts(each or []))
        )
    return telling(own, *others)


def named_order(name: str, names: Labels, own: Labels) -> list[int] | None:
    """The order in which `names` asks for a table's lines, or None if it only renames them.

    names    own
    b, a     a, b      [1, 0]
    x, y     a, b      None
    b, c     a, b      None, with a warning
    """
    own = telling(own)
    if names is None or own is None or len(names) != len(own):
        return None
    if _texts(names) == _texts(own):
        return None
    if _is_shuffle(own, names):
        return _unshuffle(name, own, names)
    if _has_moved_label(own, names):
        _warn(
            f"{name} ({_shown(names)}) has only some of the table's own labels "
            f"({_shown(own)}), so the names are matched by position."
        )
    return None


def aligned(name: str, entries: Any, *orders: Labels) -> Any:
    """The values of a Series or a dict, in the first of `orders` whose labels it all has.

    Values with other labels than those are dropped. If no order fits, the values keep their own
    order, with a warning unless one side is only numbered. Anything without labels is returned
    as it is. `name` is what a message calls the entries.
    """
    own = labels(entries)
    if own is None:
        return entries
    values = _values(entries)
    keys = _texts(own)
    by_label = dict(zip(keys, values, strict=True))
    known_orders = [_texts(order) for order in orders if order is not None and len(order)]
    for order in known_orders:
        if order == keys:
            return values
        if _is_shuffle(keys, order):
            return [values[i] for i in _unshuffle(name, keys, order)]
        if len(by_label) == len(keys) and set(order) <= set(by_label):
            return [by_label[key] for key in order]
    wanted = telling(*orders)
    if wanted and telling(own):
        _warn(
            f"The labels of {name} are not {', '.join(_texts(wanted[:MOST_SHOWN]))} and so on, "
            "so its entries are matched by position."
        )
    return values


def _only_counts(order: Sequence[Any]) -> bool:
    if not all(isinstance(label, Real) for label in order):
        return False  # pandas' NA cannot even be compared
    return list(order) == list(range(len(order)))


def _texts(order: Sequence[Any]) -> list[str]:
    return [str(label) for label in order]


def _values(entries: Any) -> list[Any]:
    return list(entries.values() if isinstance(entries, Mapping) else entries)


def _is_shuffle(own: Sequence[Any], wanted: Sequence[Any]) -> bool:
    return sorted(_texts(own)) == sorted(_texts(wanted))


def _unshuffle(name: str, own: Sequence[Any], wanted: Sequence[Any]) -> list[int]:
    """Where each wanted label stands in `own`, which holds the same labels."""
    place: dict[str, int] = {}
    for i, label in enumerate(_texts(own)):
        if label in place:
            raise ValueError(
                f"{name} cannot be matched by label: {label!r} occurs more than once, and the "
                f"orders differ ({_shown(own)} against {_shown(wanted)}). Make the labels "
                "unique, or put both in one order."
            )
        place[label] = i
    return [place[label] for label in _texts(wanted)]


def _has_moved_label(own: Sequence[Any], wanted: Sequence[Any]) -> bool:
    """Whether pairing by position would put a label that both have against another."""
    shared = set(_texts(own)) & set(_texts(wanted))
    pairs = zip(_texts(own), _texts(wanted), strict=True)
    return any(one != other and (one in shared or other in shared) for one, other in pairs)


def _shown(order: Sequence[Any]) -> str:
    texts = _texts(order)
    if len(texts) > MOST_SHOWN:
        texts = [*texts[:MOST_SHOWN], "…"]
    return ", ".join(texts)


def _warn(words: str) -> None:
    """Warn at the user's own line, however deep inside fomlab the labels were compared."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("fomlab."):
        frame = frame.f_back
        level += 1
    warnings.warn(words, stacklevel=level)
