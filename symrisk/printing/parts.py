"""Names for the parts of a formula: "where z_α = Φ⁻¹(α)"."""

from collections import Counter
from collections.abc import Iterator, Sequence

from sympy import Add, Basic, Dummy, Expr, Function, Integral, Lambda, Piecewise, Sum, Symbol
from sympy.core.function import AppliedUndef

from symrisk.printing.printer import names_of, number_of
from symrisk.printing.text import PrettyPrinter
from symrisk.special import IntegerRoot, Root, parameters_of, record_of

_CAPITALS = "ACDJLMNRVY"

# A repeated part is named if that spares the reader this many nodes.
_WORTHWHILE_SAVING = 14


class Parts:
    """The named parts of some expressions. `reserved` are further symbols whose names must stay free."""

    def __init__(self, expressions: Sequence[Basic], reserved: Sequence[Basic] = ()) -> None:
        self.expressions = expressions
        self.names = names_of([*expressions, *reserved])
        self.named: dict[Basic, Expr] = {}
        self._orders: dict[Basic, list[Basic]] = {}
        scopes = (node for expr in expressions for node in expr.atoms(Integral, Sum, Lambda))
        self._bound = {variable for scope in scopes for variable in scope.variables}
        # The u of g(u) varies as a bound variable does.
        calls = (call for expr in expressions for call in expr.atoms(AppliedUndef))
        self._bound |= {argument for call in calls for argument in call.args if argument.is_Symbol}
        self._bound |= {symbol for symbol in self.names if isinstance(symbol, Dummy)}
        self._name_quantiles()
        self._name_repeats()

    def name(self, part: Basic, wishes: Sequence[str] = _CAPITALS) -> None:
        """Name a part. One that holds a bound variable becomes a function of it."""
        own = {self.names[part.variable]} if isinstance(part, Root | IntegerRoot) else set()
        taken = {*self.names.values(), *(name.name for name in self.named.values()), *own}
        numbered = (f"{wishes[0].partition('_')[0]}_{index}" for index in range(1, len(taken) + 2))
        label = next(wish for wish in (*wishes, *numbered) if wish not in taken)
        variables = sorted(part.free_symbols & self._bound, key=self.names.__getitem__)
        self.named[part] = Function(label)(*variables) if variables else Symbol(label)

    def shown(self, expressions: Sequence[Basic] | None = None) -> Iterator[Basic]:
        """Every node that is printed, as often as it is printed, with the definitions of the names used."""
        pending = list(reversed(self.expressions if expressions is None else expressions))
        defined = set()
        while pending:
            node = pending.pop()
            yield node
            if node not in defined:
                pending += self.ordered(node)[::-1]
            if node in self.named:
                defined.add(node)

    def used(self, expressions: Sequence[Basic] | None = None) -> list[Basic]:
        """The named parts that some expressions use, each before the parts that it uses in turn."""
        found = {node for node in self.shown(expressions) if node in self.named}
        return sorted(
            found, key=lambda part: (-sum(part.has(other) for other in found), self.named[part].name)
        )

    def ordered(self, node: Basic) -> list[Basic]:
        # SymPy's own order of arguments can depend on the indices of dummies.
        if not (node.is_Add or node.is_Mul):
            return list(node.args)
        if node not in self._orders:
            self._orders[node] = sorted(node.args, key=self._key)
        return self._orders[node]

    def _key(self, node: Basic) -> tuple[int, list[str]]:
        symbols = sorted(self.names.get(symbol, symbol.name) for symbol in node.free_symbols)
        return len(symbols), symbols

    def _name_quantiles(self) -> None:
        # The general case comes first, and so gets the customary letters.
        for node in sorted(dict.fromkeys(self.shown()), key=lambda node: -len(parameters_of(node))):
            if isinstance(node, Root | IntegerRoot):
                self.name(node, self._root_names(node))
            elif isinstance(node, Piecewise):
                self.name(node)
            elif isinstance(node, Integral) and self._is_running(node):
                self.name(node, "MNR")
            elif record_of(node).letters and not node.free_symbols & self._bound:
                self._name_quantile(node)

    def _is_running(self, node: Integral) -> bool:
        """Whether an end of it moves with another integral, as that of the mass above an amount does."""
        moving = {symbol for limit in node.limits for end in limit[1:] for symbol in end.free_symbols}
        outer = (other for expr in self.expressions for other in expr.atoms(Integral) if other != node)
        return any(not moving.isdisjoint(other.variables) and other.function.has(node) for other in outer)

    def _name_quantile(self, node: Basic) -> None:
        if node in self.expressions:
            return
        for letters, level in zip(record_of(node).letters, (node.args[0], 1 - node.args[0]), strict=False):
            if index := self._index(level):
                self.name(node, [f"{letter}_{index}" for letter in letters])
                return
        if node.args[0].count_ops() > 1 and sum(other == node for other in self.shown()) > 1:
            self.name(node, record_of(node).letters[0])

    def _index(self, level: Expr) -> str:
        """A level as a subscript, if it is short enough to be one."""
        if isinstance(level, Symbol) or number_of(level) is not None:
            text = PrettyPrinter(self.names, greek=False)(level)
            return text if len(text) <= 8 and text.replace(".", "").replace("_", "").isalnum() else ""
        return ""

    def _root_names(self, root: Root | IntegerRoot) -> list[str]:
        if root.free_symbols & self._bound:
            return ["Q", "R"]
        constants = [term for term in Add.make_args(root.body) if not term.has(root.variable)]
        symbols = Add(*constants).free_symbols
        index = self._index(symbols.pop()) if len(symbols) == 1 else ""
        return [f"{letter}_{index}" for letter in "qvw"] if index else ["q", "v", "w"]

    def _name_repeats(self) -> None:
        while True:
            printer = PrettyPrinter(self.names, self.named)
            counts = Counter(
                node for node in self.shown() if isinstance(node, Expr) and node not in self.named
            )
            savings = {
                node: (count - 1) * (printer.size(node) - 4)
                for node, count in counts.items()
                if printer.size(node) >= 9
                and not node.free_symbols & self._bound
                and not isinstance(node, Lambda)
            }
            best = max(savings, key=savings.__getitem__, default=None)
            if best is None or savings[best] < _WORTHWHILE_SAVING:
                return
            self.name(best)


def sides(root: Root | IntegerRoot) -> tuple[Expr, Expr]:
    """The equation of a root, with its variable on the left."""
    constant, varying = root.body.as_independent(root.variable, as_Add=True)
    if isinstance(root, Root) and all(term.could_extract_minus_sign() for term in Add.make_args(varying)):
        return -varying, constant
    return varying, -constant
