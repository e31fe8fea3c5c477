"""From a formula and a study's metadata to a design matrix."""

import ast
import re
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import join_names
from .._labels import find_gaps, restore_levels
from .._messages import warn
from ..io._columns import read_quantities, warn_of_quantities
from ..result._access import dataset_of
from ..result._base import Result
from ..result._columns import get_column, list_columns, read_column
from ..result._design import unfold
from ..result._parts import list_part_dims
from ..result._stack import check_stacked
from ._reference import find_named, find_usual, put_first

_MODULES = {"np": np, "pd": pd}
_PLAIN_LEVEL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?|True|False", re.ASCII)


class Design(NamedTuple):
    """The predictors of the recordings that have them all."""

    matrix: np.ndarray
    names: list[str]
    terms: dict[str, list[int]]  # their columns: one for each level but one
    factors: pd.DataFrame  # whatever sorts the recordings into groups
    rows: np.ndarray  # of the study
    former: dict[str, str]  # coefficients under the first level, and their opposites


class _Names(ast.NodeVisitor):
    """Sort a formula's names by their place in it."""

    def __init__(self, predictors: str) -> None:
        from patsy import ModelDesc, PatsyError

        self.values: set[str] = set()
        self.functions: set[str] = set()
        self.grouped: set[str] = set()  # the values within C()
        self.quoted: dict[str, set[Any]] = {}  # the constants that go with each name
        try:
            for term in ModelDesc.from_formula(predictors).rhs_termlist:
                for factor in term.factors:
                    self._read_factor(ast.parse(factor.code))
        except (PatsyError, SyntaxError, TokenError) as error:
            raise ValueError(
                f"Cannot read the formula {predictors!r} ({_first_line(error)}). Write "
                "a column whose name has spaces or signs as Q('its name')."
            ) from error

    def _read_factor(self, tree: ast.AST) -> None:
        self.visit(tree)
        nodes = [node for node in ast.walk(tree) if isinstance(node, ast.expr)]
        constants = {node.value for node in nodes if isinstance(node, ast.Constant)}
        for name in map(_name_of, nodes):
            self.quoted.setdefault(name, set()).update(constants)

    def visit_Name(self, node: ast.Name) -> None:
        self.values.add(node.id)

    def visit_BinOp(self, node: ast.BinOp) -> None:
        has_number = ast.Constant in (type(node.left), type(node.right))
        if isinstance(node.op, ast.BitXor) and has_number:
            raise ValueError("In a formula, ^ is no power. Write it as in I(age**2).")
        self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> None:
        name = _name_of(node.value)
        if name in _MODULES and hasattr(_MODULES[name], node.attr):
            self.functions.add(name)
        else:  # a column may be called pd too, as in pd.mean()
            self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        callables: list[ast.expr] = [node.func]
        match node:
            case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                self.values.add(name)
            case ast.Call(ast.Name("C"), [first, *rest]):
                self.grouped.add(_name_of(first))
                contrasts = [k.value for k in node.keywords if k.arg == "contrast"]
                callables += rest[:1] + contrasts
        for part in (node.func, *node.args, *(k.value for k in node.keywords)):
            if isinstance(part, ast.Name) and part in callables:
                self.functions.add(part.id)
            else:
                self.visit(part)


def list_term_columns(term: str) -> set[str]:
    """Name the metadata columns that one term of a model uses."""
    return set() if term == "Intercept" else _Names(term).values


def _name_of(node: ast.expr) -> str:
    match node:
        case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
            return name
    return ""


def _check_powers(node: Any) -> None:
    """Refuse ``age**2``, which patsy takes for age's interaction with itself: age."""
    if node.type == "**" and node.args[0].type == "PYTHON_EXPR":
        base, power = (part.origin.relevant_code() for part in node.args)
        raise ValueError(
            f"In a formula, {base}**{power} means just {base}. For the power, write "
            f"I({base}**{power})."
        )
    for part in node.args:
        _check_powers(part)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]


def split_formula(study: Result, formula: str, variable: Any) -> tuple[Any, str]:
    """Give the variable to model, and the predictors."""
    check_stacked(study)
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string, got {formula!r}.")
    left, _, right = (part.strip() for part in formula.rpartition("~"))
    if left in study.variables and variable in (None, left):
        return left, right
    if left not in ("", "value", "y"):
        raise ValueError(
            f"Left of ~ may stand 'value' or the variable to model "
            f"({join_names(np.ravel(variable or study.variables))}), got "
            f"{left!r}."
        )
    return variable, right


def _read_columns(study: Result, names: list[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """Read the columns, without the recordings that have a gap in one."""
    labels = dataset_of(study)["recording"].values
    lacking = np.zeros(labels.size, bool)
    for name in names:
        gaps = find_gaps(read_column(study, name))
        if gaps.all():
            raise ValueError(f"The column {name!r} is empty: fill it in.")
        if gaps.any():
            warn(f"Recording {join_names(labels[gaps])} has no {name!r}: left out.")
        lacking |= gaps
    rows = np.flatnonzero(~lacking)
    frame = pd.DataFrame(index=range(rows.size))
    for name in names:
        values = get_column(study, name, rows)
        column = restore_levels(values, dataset_of(study)[name].attrs)
        if values.dtype.kind in "iu":  # the square of an age overflows in 8 bits
            column = values.astype(np.int64)
        is_text = column is values and values.dtype.kind in "OUT"
        frame[name] = pd.Series(column, dtype=object if is_text else None)
    return frame, rows


def _read_amounts(name: str, column: pd.Series) -> pd.Series:
    """Give text such as ``21 y`` as numbers, or say that it stays text."""
    if column.dtype != object:
        return column
    if (numbers := read_quantities(name, column.astype(str))) is not None:
        return numbers
    warn_of_quantities(name, column, " For groups, put its name in C().")
    return column


def _read_levels(column: pd.Series, quoted: set[Any]) -> pd.Series:
    """Give levels such as 1, 2 and 3 as numbers, unless the formula quotes one.

    A stack keeps them as text, among which ``Treatment(2)`` would mean the third.
    """
    levels = list(column.cat.categories)
    if quoted.intersection(levels) or not all(map(_PLAIN_LEVEL.fullmatch, levels)):
        return column
    numbers = pd.Index([ast.literal_eval(level) for level in levels], object)
    is_same = numbers.is_unique and list(map(str, numbers)) == levels
    return column.cat.rename_categories(numbers) if is_same else column


def _evaluate(formula: Any, frame: pd.DataFrame) -> Any:
    """Give the matrix of a formula that sees these columns, and no one's variables."""
    from patsy import EvalEnvironment, dmatrix

    with np.errstate(all="ignore"):  # what is not finite is refused
        return dmatrix(formula, frame, EvalEnvironment([_MODULES]), NA_action="raise")


def _list_factors(info: Any, frame: pd.DataFrame, grouped: set[str]) -> pd.DataFrame:
    """Give the columns of text or of two values, and the groups of any other factor."""
    from patsy import ModelDesc, Term

    factors = {
        name: column
        for name, column in frame.items()
        if column.dtype.kind not in "fiu" or column.nunique() <= 2 or name in grouped
    }
    for factor, kind in info.factor_infos.items():
        if kind.type == "categorical" and not _Names(factor.code).values <= {*factors}:
            coding = np.asarray(_evaluate(ModelDesc([], [Term([factor])]), frame))
            groups = np.unique(coding, axis=0, return_inverse=True)[1].ravel()
            factors[factor.code] = pd.Series(groups)
    return pd.DataFrame(factors, frame.index)


def read_design(
    study: Result, predictors: str, reference: Any = None, tail: int = 0
) -> Design:
    from patsy.parse_formula import parse_formula

    columns, names = list_columns(study), _Names(predictors)
    _check_powers(parse_formula(predictors))
    used = [name for name in columns if name in names.values]
    if both := [name for name in used if name in names.functions]:
        raise ValueError(
            f"The formula uses {join_names(both)} both as a column and as a function. "
            "Rename the column."
        )
    frame, rows = _read_columns(study, used)
    for name in used:
        if isinstance(frame[name].dtype, pd.CategoricalDtype):
            frame[name] = _read_levels(frame[name], names.quoted[name])
        elif name not in names.grouped:
            frame[name] = _read_amounts(name, frame[name])
    try:
        found = _evaluate(predictors, frame)
    except Exception as error:  # a formula can hold any code
        raise ValueError(
            f"Cannot read the formula {predictors!r} ({_first_line(error)}). "
            f"Give fixed effects only, from the columns {join_names(columns)}."
        ) from error
    named, usual = find_named(found.design_info, reference), {}
    if named:
        frame = put_first(frame, found.design_info, named)
        found = _evaluate(predictors, frame)
    if not tail:  # a turned sign would ask the opposite question
        attrs = {name: dataset_of(study)[name].attrs for name in used}
        usual = find_usual(found.design_info, attrs)
    before = found.design_info.column_names
    if usual := {name: level for name, level in usual.items() if name not in named}:
        frame = put_first(frame, found.design_info, usual)
        found = _evaluate(predictors, frame)
    matrix, info = np.asarray(found), found.design_info
    former = {old: new for old, new in zip(before, info.column_names) if old != new}
    if not matrix.size or not np.isfinite(matrix).all():
        raise ValueError(
            f"The formula {predictors!r} has no term, or one that is infinite for some "
            "recording, as the logarithm of 0 is. Change it."
        )
    if not has_full_rank(matrix):
        raise ValueError(
            f"Some of the terms {join_names(info.column_names)} follow from the "
            "others. Drop one from the formula."
        )
    columns_of = np.arange(matrix.shape[1])
    terms = {
        name: columns_of[at].tolist() for name, at in info.term_name_slices.items()
    }
    factors = _list_factors(info, frame, names.grouped)
    return Design(matrix, info.column_names, terms, factors, rows, former)


def has_full_rank(matrix: np.ndarray) -> bool:
    """Tell whether no column follows from the others, whatever their units."""
    lengths = np.linalg.norm(matrix, axis=0)
    if not lengths.all():
        return False
    return np.linalg.matrix_rank(matrix / lengths) == lengths.size


def unfold_factors(
    study: Result, predictors: str, subject: str | None
) -> tuple[Result, Any]:
    """Turn the windows or conditions that a formula names into columns."""
    dims = list_part_dims(dataset_of(study))
    named = [dim for dim in dims if dim in _Names(predictors).values]
    return unfold(study, named, subject) if named else (study, subject)
