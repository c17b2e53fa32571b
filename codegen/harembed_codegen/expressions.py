"""Trees and weighted sums as m2cgen expressions, printed by m2cgen in integers."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count, starmap, zip_longest
from typing import Any

from m2cgen import ast
from m2cgen.interpreters.c.code_generator import CCodeGenerator
from m2cgen.interpreters.code_generator import CodeTemplate
from m2cgen.interpreters.interpreter import ImperativeToCodeInterpreter
from m2cgen.interpreters.java.code_generator import JavaCodeGenerator

from harembed_codegen.program import Function, SumFunction, TreeFunction

# m2cgen recurses, C99 promises 127 nested blocks, and a Java method holds 64 KB.
MAX_CODE_DEPTH = 64
MAX_CODE_LEAVES = 2048
_TERMS_PER_GROUP = 64


class _IntegerC(CCodeGenerator):  # type: ignore[misc]
    tpl_scalar_var_declare = CodeTemplate("int32_t {var_name};")
    tpl_leaf_declare = "int32_t label, confidence;"
    widened = "(int32_t){}"


class _IntegerJava(JavaCodeGenerator):  # type: ignore[misc]
    scalar_output_type = "int"
    tpl_leaf_declare = "int label, confidence;"
    widened = "{}"


class _Leaf(ast.NumExpr):  # type: ignore[misc]
    def __init__(self, text: str, confidence: int | None) -> None:
        self.text, self.confidence = text, confidence


class _Interpreter(ImperativeToCodeInterpreter):  # type: ignore[misc]
    """Reads features by name."""

    def __init__(self, generator: Any, feature_names: Sequence[str], widen: bool) -> None:
        super().__init__(generator, feature_array_name="features")
        self._feature_names = feature_names
        self._form = generator.widened if widen else "{}"
        self._cg.increase_indent()

    def interpret_feature_ref(self, expr: Any, **_: Any) -> str:
        return str(self._form.format(f"features[{self._feature_names[expr.index]}]"))

    def _select_handler(self, expr: Any) -> Any:
        return self._leaf if isinstance(expr, _Leaf) else super()._select_handler(expr)

    def _leaf(self, leaf: _Leaf, **_: Any) -> str:
        if leaf.confidence is not None:
            self._cg.add_var_assignment("confidence", leaf.confidence, 1)
        return leaf.text

    def body(self, expr: Any) -> str:
        return self._returning(self.interpret(expr))

    def confident_body(self, tree: Any) -> str:
        """With the two apart, a compiler can drop the confidence where it is not read, and then
        every split between leaves of one label."""
        self._cg.add_code_line(self._cg.tpl_leaf_declare)
        if isinstance(tree, _Leaf):
            self._cg.add_var_assignment("label", self._leaf(tree), 1)
        else:
            self._do_interpret(tree, if_var_name="label")
        return self._returning("confidence << 8 | label")

    def _returning(self, value: str) -> str:
        self._cg.add_return_statement(value)
        return str(self._cg.finalize_and_get_generated_code()).rstrip()


def c_body(function: Function, features: Sequence[str], labels: Sequence[str]) -> str:
    return _body(_IntegerC(), function, features, labels)


def java_body(function: Function, features: Sequence[str], labels: Sequence[str]) -> str:
    return _body(_IntegerJava(), function, features, labels)


def _body(
    generator: Any, function: Function, features: Sequence[str], labels: Sequence[str]
) -> str:
    if isinstance(function, TreeFunction):
        texts = [labels[leaf] if function.named else str(leaf) for leaf in function.leaves]
        leaves = starmap(_Leaf, zip_longest(texts, function.confidences))
        tree = _branch(function, leaves, split=0, splits=len(function.features))
        printer = _Interpreter(generator, features, widen=False)
        return printer.confident_body(tree) if function.confidences else printer.body(tree)
    if function.inputs:
        features = [str(index) for index in range(function.inputs.length)]
    # An `int` of 16 bits would overflow in the products.
    line = _Interpreter(generator, features, widen=True).body(_sum(function))
    return line.replace(" + ", "\n" + textwrap.indent("+ ", " " * 8))


def _integer(value: int) -> Any:
    return ast.NumVal(value, dtype=int)


def _branch(tree: TreeFunction, leaves: Iterator[_Leaf], split: int, splits: int) -> Any:
    if not splits:
        return next(leaves)
    left = tree.left[split]
    right = splits - 1 - left
    feature, threshold = ast.FeatureRef(tree.features[split]), _integer(tree.thresholds[split])
    low = _branch(tree, leaves, split + 1, left)
    high = _branch(tree, leaves, split + 1 + left, right)
    if left > right:  # With the shorter branch first, each `else` stays near its `if`.
        return ast.IfExpr(ast.CompExpr(feature, threshold, ast.CompOpType.GT), high, low)
    return ast.IfExpr(ast.CompExpr(feature, threshold, ast.CompOpType.LTE), low, high)


def _sum(function: SumFunction) -> Any:
    def add(terms: Sequence[Any]) -> Any:
        return reduce(lambda a, b: ast.BinNumExpr(a, b, ast.BinNumOpType.ADD), terms)

    terms = [_integer(function.bias)] + [
        ast.BinNumExpr(ast.FeatureRef(index), _integer(weight), ast.BinNumOpType.MUL)
        for index, weight in zip(function.features or count(), function.weights, strict=False)
        if weight
    ]
    # Groups keep the expression shallow, however many features there are.
    starts = range(0, len(terms), _TERMS_PER_GROUP)
    return add([add(terms[start : start + _TERMS_PER_GROUP]) for start in starts])
