"""Prints the Python package's API as facts, worded so that a compatible change only adds lines."""

import inspect
from collections.abc import Callable, Iterator

import ringpipe


def is_ours(owner: type) -> bool:
    return owner.__module__.startswith("ringpipe")


def facts_of_call(name: str, call: Callable[..., object]) -> Iterator[str]:
    required = []
    for place, parameter in enumerate(inspect.signature(call).parameters.values()):
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} at place {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name} by name"
        if parameter.default is parameter.empty:
            required.append(parameter.name)
        else:
            yield f"{name} defaults {parameter.name} to {parameter.default!r}"
    yield f"{name} requires {required}"


def facts_of_class(name: str, kind: type) -> Iterator[str]:
    for base in kind.__mro__:
        if base.__name__ in ringpipe.__all__ or not is_ours(base):
            yield f"{name} is a {base.__name__}"
    declared = {
        member
        for base in filter(is_ours, kind.__mro__)
        for member in (*vars(base), *inspect.get_annotations(base))
    }
    protocols = {"__aiter__", "__enter__", "__getitem__", "__iter__", "__len__", "__next__"}
    for member in declared:
        value = getattr(kind, member, None)
        # Users make descriptions and errors. Ends come from a description.
        constructs = member == "__init__" and (
            issubclass(kind, Exception) or kind.__module__.endswith("_descriptions")
        )
        if constructs or member in protocols or not member.startswith("_"):
            yield f"{name} has {member}"
            if inspect.isroutine(value) and member not in protocols:
                yield from facts_of_call(f"{name}.{member}", value)


def main() -> None:
    facts = {
        fact
        for name in (*ringpipe.__all__, "Run")
        for fact in facts_of_class(name, getattr(ringpipe, name))
    }
    print("\n".join(sorted(facts)))


if __name__ == "__main__":
    main()
