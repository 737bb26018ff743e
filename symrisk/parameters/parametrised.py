"""The base of laws and measures: binding arguments to declared parameters."""

import inspect
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Self

from sympy import And, Expr, S, Symbol, false
from sympy.logic.boolalg import Boolean

from symrisk.errors import SymriskError, did_you_mean
from symrisk.parameters.declaration import Alternative, Parameter
from symrisk.parameters.ranges import Range
from symrisk.parameters.spelling import spell
from symrisk.special.numbers import parameters_of, pin, release, substitute
from symrisk.special.unknown import Owner
from symrisk.syntax.expressions import as_expression


class Parametrised:
    """An immutable object defined by its class and the values of its declared parameters.

    A subclass that holds other things is a frozen dataclass, and overrides `domain`, `symbols`, `omitted`,
    `substituted` and `__repr__`.
    """

    declared: ClassVar[Mapping[str, Parameter]] = {}
    alternatives: ClassVar[tuple[Alternative, ...]] = ()
    aliases: ClassVar[tuple[str, ...]] = ()
    _known_as: ClassVar[tuple[str, ...]] = ()
    """Further names for searches. Unlike an alias, one may fit several classes, so text cannot use it."""
    _other_usage: ClassVar[str] = ""
    """A second form of the call, with keywords that `usage` then leaves out."""

    _given: Mapping[str, Expr] = MappingProxyType({})
    _values: Mapping[str, Expr] = MappingProxyType({})
    _omitted_names: frozenset[str] = frozenset()
    _domain: Boolean = S.true

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        own = {name: value for name, value in vars(cls).items() if isinstance(value, Parameter)}
        cls.declared = {**cls.declared, **own}
        uses_declared = cls.declared and cls.__init__ is Parametrised.__init__
        cls.__signature__ = cls._signature() if uses_declared else None  # type: ignore[attr-defined]

    def __init__(self, /, *args: Any, **keywords: Any) -> None:
        given = self._name_arguments(args, keywords)
        ranges = self._ranges(given)
        for name, parameter in self.declared.items():
            if name in ranges and name not in given and parameter.default is not None:
                given[name] = parameter.default
        values = {name: _read(name, given[name]) if name in given else Symbol(name) for name in ranges}
        self._bind(values, frozenset(ranges) - set(given))

    def constraints(self) -> Mapping[str, Boolean]:
        """Conditions that tie parameters together, each under the words that state it."""
        return {}

    @property
    def _is_built_in(self) -> bool:
        """False for a user's own subclass, whose function may degenerate anywhere."""
        return type(self).__module__.startswith("symrisk.")

    @property
    def parameters(self) -> Mapping[str, Expr]:
        """The value of each parameter, under the keywords that the caller chose."""
        return MappingProxyType(self._given)

    @property
    def ranges(self) -> Mapping[str, Range]:
        """The range of each of `parameters`."""
        return self._ranges(self._given)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The free symbols, in the order of the parameters."""
        return tuple(dict.fromkeys(s for value in self._given.values() for s in parameters_of(value)))

    @property
    def omitted(self) -> frozenset[Symbol]:
        """The symbols that stand for omitted parameters, and so may be renamed."""
        named = {
            s for name, v in self._given.items() if name not in self._omitted_names for s in v.free_symbols
        }
        return frozenset(self._given[name] for name in self._omitted_names) - named

    @property
    def domain(self) -> Boolean:
        """The valid values of the symbols."""
        return self._domain

    @property
    def unknowns(self) -> tuple[Owner, ...]:
        """The `AnyLaw`s and `AnyDistortion`s that it is built from."""
        return ()

    @property
    def stand_in(self) -> Any:
        """Itself, with specific objects for those. Whatever is built from it is validated on this one."""
        return self

    @cached_property
    def pinned(self) -> Self:
        """A twin whose parameters have their awkward numbers pinned. Definitions are called on it."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _values={name: pin(value) for name, value in self._values.items()})
        return twin

    def substituted(self, mapping: Mapping[Symbol, Expr]) -> Self:
        """The same kind of object, with symbols renamed or given values."""
        values = {name: substitute(value, mapping) for name, value in self._given.items()}
        other = object.__new__(type(self))
        other._bind(values, frozenset(name for name in self._omitted_names if values[name].is_Symbol))
        return other

    def within(self, condition: Boolean) -> Self:
        """The same object on a part of its domain."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _domain=And(self.domain, condition))
        return twin

    @classmethod
    def usage(cls) -> str:
        """The call with its parameters, as in "Gamma(shape, *, scale | rate)"."""
        words = [name for name, parameter in cls.declared.items() if not parameter.keyword_only]
        keywords = [name for name, parameter in cls.declared.items() if parameter.keyword_only]
        words += ["*", *keywords] if keywords else []
        for alternative in cls.alternatives:
            if ", ".join(alternative.keywords) + ")" in cls._other_usage:
                continue
            last = max(i for i, word in enumerate(words) if word.split(" | ")[0] in alternative.replaced)
            words[last] += " | " + ", ".join(alternative.keywords)
        return f"{cls.__name__}({', '.join(words)})"

    @classmethod
    def _signature(cls) -> inspect.Signature:
        kind = inspect.Parameter
        kinds = {
            n: kind.KEYWORD_ONLY if p.keyword_only else kind.POSITIONAL_OR_KEYWORD
            for n, p in cls.declared.items()
        }
        kinds |= {name: kind.KEYWORD_ONLY for other in cls.alternatives for name in other.keywords}
        return inspect.Signature(
            [kind(n, kinds[n], default=None) for n in sorted(kinds, key=kinds.__getitem__)]
        )

    @classmethod
    def _name_arguments(cls, args: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
        positional = [name for name, parameter in cls.declared.items() if not parameter.keyword_only]
        if len(args) > len(positional):
            by_keyword = [name for name in cls.declared if name not in positional]
            if by_keyword and len(args) <= len(cls.declared):
                raise SymriskError(
                    f"{cls.__name__} takes {', '.join(by_keyword)} by keyword only, as conventions differ; "
                    f"write {by_keyword[0]}=..., as in {cls.usage()}"
                )
            raise SymriskError(f"{cls.__name__} got too many arguments ({len(args)}); it is {cls.usage()}")
        given = dict(zip(positional, args, strict=False))
        known = [*cls.declared, *(name for other in cls.alternatives for name in other.keywords)]
        for name, value in keywords.items():
            if name not in known:
                hint = did_you_mean(name, known) or f"; it is {cls.usage()}"
                raise SymriskError(f"{cls.__name__} has no parameter {name!r}{hint}")
            if given.get(name) is not None:
                raise SymriskError(f"{cls.__name__} got {name} twice; give it once, as in {cls.usage()}")
            given[name] = value
        return {name: value for name, value in given.items() if value is not None}

    @classmethod
    def _ranges(cls, given: Mapping[str, Any]) -> dict[str, Range]:
        """The parameters in force, in order, when these keywords are given."""
        replaced: dict[str, Alternative] = {}
        for alternative in cls._chosen(given):
            for name in alternative.replaced:
                rivals = [k for k in (replaced[name].keywords if name in replaced else [name]) if k in given]
                if rivals:
                    keyword = next(k for k in alternative.keywords if k in given)
                    raise SymriskError(
                        f"{cls.__name__} got both {rivals[0]} and {keyword}, which are alternatives; "
                        f"choose one, as in {' or '.join(filter(None, (cls.usage(), cls._other_usage)))}"
                    )
                replaced[name] = alternative
        ranges: dict[str, Range] = {}
        for name, parameter in cls.declared.items():
            ranges |= replaced[name].keywords if name in replaced else {name: parameter.domain}
        return ranges

    @classmethod
    def _chosen(cls, given: Mapping[str, Any]) -> list[Alternative]:
        return [other for other in cls.alternatives if not given.keys().isdisjoint(other.keywords)]

    def _bind(self, given: dict[str, Expr], omitted: frozenset[str]) -> None:
        conditions = [domain.require(name, given[name]) for name, domain in self._ranges(given).items()]
        values = dict(given)
        for alternative in self._chosen(given):
            values |= alternative.convert(values)
        vars(self).update(_given=given, _values=values, _omitted_names=omitted)
        for words, constraint in self.constraints().items():
            condition = release(And(constraint))
            if condition is false:
                stated = ", ".join(f"{name} = {spell(v)}" for name, v in given.items() if name not in omitted)
                raise SymriskError(f"{type(self).__name__} needs {words}, but got {stated}")
            conditions.append(condition)
        vars(self).update(_domain=And(*conditions))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; build another one with the new {name}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Parametrised) or type(other) is not type(self):
            return NotImplemented
        return self._given == other._given and self._omitted_names == other._omitted_names

    def __hash__(self) -> int:
        return hash((type(self).__name__, tuple(self._given.items())))

    def _equation(self) -> tuple[Expr, Expr, Boolean] | None:
        """The two sides of the defining equation, and where its variable lies, for display."""
        return None

    def _repr_latex_(self) -> str:
        from symrisk.parameters.headings import notebook_latex

        return notebook_latex(self)

    def __repr__(self) -> str:
        stated = (
            f"{name}={spell(value)}"
            for name, value in self._given.items()
            if name not in self._omitted_names or value.name != name
        )
        return f"{type(self).__name__}({', '.join(stated)})"


def _read(name: str, value: Any) -> Expr:
    try:
        expression = as_expression(value)
    except SymriskError as error:
        raise SymriskError(f"{name}: {error}") from None
    if not isinstance(expression, Expr):
        raise SymriskError(f"{name} = {value!r} is not a number or an expression")
    return expression
