"""The kinds of entry that a session file is made of. Each knows how to check itself and be written."""

import datetime
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from enum import StrEnum
from functools import lru_cache
from typing import Any

from pydantic_core import CoreSchema
from pydantic_core import core_schema as schemas


def _as_it_is(value: Any) -> Any:
    return value


@dataclass(frozen=True)
class JsonField:
    """`schema` turns JSON into a value, and `write` turns it back. `attribute` is set by `stored_in`."""

    schema: CoreSchema
    write: Callable[[Any], Any] = _as_it_is
    attribute: str = ""


TEXT = JsonField(schemas.str_schema())
FLAG = JsonField(schemas.bool_schema())
WHOLE = JsonField(schemas.int_schema(), int)
NUMBER = JsonField(schemas.float_schema(), float)
DATE = JsonField(schemas.date_schema(), datetime.date.isoformat)


def optional(entry: JsonField) -> JsonField:
    return JsonField(
        schemas.nullable_schema(entry.schema), lambda value: None if value is None else entry.write(value)
    )


def choice(options: type[StrEnum]) -> JsonField:
    """One of an enum's members, written as its value."""
    return JsonField(schemas.enum_schema(options, list(options), sub_type="str"), str)


def null_for(usual: Any, entry: JsonField) -> JsonField:
    """A record that is written as null when it is the `usual` one, as it is for most places and bookings."""
    schema = schemas.no_info_after_validator_function(
        lambda value: usual if value is None else value, schemas.nullable_schema(entry.schema)
    )
    # Not by `==`, which passes over some fields.
    blank = entry.write(usual)
    return JsonField(
        schema, lambda value: None if value is usual or (written := entry.write(value)) == blank else written
    )


def shared(entry: JsonField) -> JsonField:
    """For a value that a file repeats very often. Equal ones are then one object in memory."""
    first_equal = lru_cache(maxsize=4096)(_as_it_is)
    return replace(entry, schema=schemas.no_info_after_validator_function(first_equal, entry.schema))


def either(**entries: tuple[type, JsonField]) -> JsonField:
    """A value of one of several classes: an object with one key, the name that its class has here."""
    keys = {
        name: schemas.typed_dict_field(entry.schema, required=False) for name, (_, entry) in entries.items()
    }
    writers = {holder: (name, entry.write) for name, (holder, entry) in entries.items()}

    def the_one(values: dict[str, Any]) -> Any:
        if len(values) != 1:
            raise ValueError(f"It needs just one of {' and '.join(entries)}")
        return next(iter(values.values()))

    def write(value: Any) -> dict[str, Any]:
        name, write_it = writers[type(value)]
        return {name: write_it(value)}

    checked = schemas.typed_dict_schema(keys, extra_behavior="forbid")
    return JsonField(schemas.no_info_after_validator_function(the_one, checked), write)


def many(entry: JsonField) -> JsonField:
    schema = schemas.tuple_schema([entry.schema], variadic_item_index=0)
    return JsonField(schema, lambda values: [entry.write(each) for each in values])


class Lines(list[bytes]):
    """The JSON of a long list's items."""


def a_line_each(entry: JsonField) -> JsonField:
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


def stored_in(attribute: str, entry: JsonField) -> JsonField:
    """For a key whose attribute has another name."""
    return replace(entry, attribute=attribute)


def record(holder: type, /, **keys: JsonField) -> JsonField:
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
    return JsonField(
        schemas.no_info_after_validator_function(lambda values: holder(**values), checked),
        lambda value: {key: entry.write(getattr(value, attributes[key])) for key, entry in keys.items()},
    )
