"""The formulas that say which orders a rule applies to."""

import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.limits import MAX_FORMULA_DEPTH
from twin.plant.orders import Order, Orders, feature_key, name_key

_GRAMMAR = r"""
    ?any: all (_OR all)*
    ?all: term (_AND term)*
    ?term: _NOT term -> negation
         | "(" any ")"
         | name "=" name+ -> comparison
         | name -> feature
    ?name: WORD | QUOTED
    _OR.2: /or(?![^\s()"])/i
    _AND.2: /and(?![^\s()"])/i
    _NOT.2: /not(?![^\s()"])/i
    WORD: /[^\s()="]+/
    QUOTED: /"[^"]+"/
    %ignore /\s+/
"""
_HINT = (
    "use features, body=X, color=X, order=X, NOT, AND, OR and brackets; "
    'write a "long name" in quotes'
)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="any", parser="lalr", lexer="basic")


@dataclass(frozen=True)
class Formula:
    """A checked formula. Raises InputError if `text` is not one."""

    text: str

    def __post_init__(self) -> None:
        for field, _ in self.terms():
            if field not in ("feature", "body", "color", "order"):
                raise InputError(f"only body, color and order can stand before '=', not {field!r}")

    def terms(self) -> Iterator[tuple[str, str]]:
        """Each (field, name) that is tested; the field is feature, body, color or order."""
        for node in self._tree.iter_subtrees_topdown():
            if node.data in ("feature", "comparison"):
                yield _term(node)

    def select(self, orders: Orders) -> Array:
        """For each order, whether it satisfies the formula."""
        tests = {"feature": orders.having, "body": orders.body.equals, "color": orders.color.equals}
        tests["order"] = orders.named
        return _evaluate(self._tree, lambda field, name: tests[field](name))

    def holds(self, order: Order) -> bool:
        names = {"feature": order.features, "body": (order.body,), "color": (order.color,)}
        names["order"] = (order.order_id,)

        def test(field: str, name: str) -> np.bool_:
            key = feature_key if field == "feature" else name_key
            return np.bool_(key(name) in map(key, names[field]))

        return bool(_evaluate(self._tree, test))

    @cached_property
    def _tree(self) -> Tree[Token]:
        try:
            _check_depth(_parser().lex(self.text))
            return _parser().parse(self.text)
        except UnexpectedInput as error:
            token = getattr(error, "token", None)
            if token is not None and token.type == "$END":
                raise InputError(f"the formula ends too early: {_HINT}") from None
            found = str(token or self.text[error.pos_in_stream or 0])
            raise InputError(
                f"the formula has an unexpected {found!r} at character {error.column}: {_HINT}"
            ) from None


def _check_depth(tokens: Iterator[Token]) -> None:
    """Refuse a formula that is nested too deeply.

    Each open bracket is a level, and so is each NOT that does not stand before a bracket.
    """
    levels = [0]
    negations = 0
    for token in tokens:
        if token.type == "_NOT":
            negations += 1
            continue
        depth = levels[-1] + negations
        if token == "(":
            depth += negations == 0
            levels.append(depth)
        elif token == ")" and len(levels) > 1:
            levels.pop()
        negations = 0
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(
                f"the formula is nested more than the limit of {MAX_FORMULA_DEPTH} deep"
            )


def _term(node: Tree[Token]) -> tuple[str, str]:
    words = [str(token).strip('"') for token in node.children]
    if node.data == "feature":
        return "feature", words[0]
    field = words[0].casefold()
    return ("color" if field == "colour" else field), " ".join(words[1:])


def _evaluate(node: Any, test: Callable[[str, str], Any]) -> Any:
    if node.data == "negation":
        return ~_evaluate(node.children[0], test)
    if node.data in ("any", "all"):
        join = operator.or_ if node.data == "any" else operator.and_
        return reduce(join, (_evaluate(child, test) for child in node.children))
    return test(*_term(node))


def formula_name(name: str) -> str:
    """A feature, body, color or order id as a formula must spell it."""
    plain = re.fullmatch(r'[^\s()="]+', name) and name.casefold() not in ("and", "or", "not")
    return name if plain else f'"{name}"'
