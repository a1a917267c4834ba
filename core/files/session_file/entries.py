"""The kinds of entry that a session file is made of. Each knows how to check itself and be written."""

import datetime
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any

from pydantic_core import CoreSchema
from pydantic_core import core_schema as schemas


def _as_it_is(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class Entry:
    """`schema` turns JSON into a value, and `write` turns it back. `attribute` is set by `held_in`."""

    schema: CoreSchema
    write: Callable[[Any], Any] = _as_it_is
    attribute: str = ""


TEXT = Entry(schemas.str_schema())
FLAG = Entry(schemas.bool_schema())
WHOLE = Entry(schemas.int_schema(), int)
NUMBER = Entry(schemas.float_schema(), float)
DATE = Entry(schemas.date_schema(), datetime.date.isoformat)


def optional(entry: Entry) -> Entry:
    return Entry(
        schemas.nullable_schema(entry.schema), lambda value: None if value is None else entry.write(value)
    )


def many(entry: Entry) -> Entry:
    schema = schemas.tuple_schema([entry.schema], variadic_item_index=0)
    return Entry(schema, lambda values: [entry.write(each) for each in values])


class Lines(list[bytes]):
    """The JSON of a long list's items."""


def a_line_each(entry: Entry) -> Entry:
    """For long lists. An item that is the very one written last time is not encoded again."""
    last: dict[int, tuple[Any, bytes]] = {}  # holding the item keeps its id from being reused

    def write(values: Sequence[Any]) -> Lines:
        nonlocal last
        known = last
        last = now = {id(each): known.get(id(each)) or (each, _json(entry.write(each))) for each in values}
        return Lines(now[id(each)][1] for each in values)

    return replace(many(entry), write=write)


def json_parts(value: Any, indent: bytes = b"\n") -> Iterator[bytes]:
    """Indented JSON, in pieces small enough never to hold up another thread."""
    inner = indent + b" "
    if isinstance(value, dict):
        for number, (key, part) in enumerate(value.items()):
            yield (b"," if number else b"{") + inner + _json(key) + b": "
            yield from json_parts(part, inner)
        yield indent + b"}"
    elif isinstance(value, list) and value:
        for number, part in enumerate(value):
            yield (b"," if number else b"[") + inner
            yield from [part] if isinstance(value, Lines) else json_parts(part, inner)
        yield indent + b"]"
    else:
        yield _json(value)


def _json(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")


def held_in(attribute: str, entry: Entry) -> Entry:
    """For a key whose attribute has another name."""
    return replace(entry, attribute=attribute)


def record(holder: type, /, **keys: Entry) -> Entry:
    """A JSON object with these keys, held in a dataclass. A key that is missing takes the class's default."""
    attributes = {key: entry.attribute or key for key, entry in keys.items()}
    if unsaved := {each.name for each in fields(holder)} ^ set(attributes.values()):
        raise TypeError(f"{holder.__name__} and its record in the file differ in {sorted(unsaved)}")
    needed = {each.name for each in fields(holder) if each.default is each.default_factory is MISSING}
    checks = {
        attributes[key]: schemas.typed_dict_field(
            entry.schema, required=attributes[key] in needed, validation_alias=key
        )
        for key, entry in keys.items()
    }
    checked = schemas.typed_dict_schema(checks, extra_behavior="forbid")
    return Entry(
        schemas.no_info_after_validator_function(lambda values: holder(**values), checked),
        lambda value: {key: entry.write(getattr(value, attributes[key])) for key, entry in keys.items()},
    )
