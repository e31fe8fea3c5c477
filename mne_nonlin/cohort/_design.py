"""Which test answers a cohort's question, and running it."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import check_choice, join_names
from .._labels import find_gaps, find_subject_column, fold_label, is_sure_subject_column
from .._messages import warn
from ..io._columns import MOST_CODES, warn_of_quantities
from ..io._rows import column_name
from ..result._access import dataset_of, with_dataset
from ..result._base import Result
from ..result._design import describe_lone_labels, is_condition, order_groups, unfold
from ..stats._compare import check_test, compare_groups
from ..stats._linear import linear_model
from ..stats._mixed import mixed_model


class Term(NamedTuple):
    """A group against the reference. Without a reference, all groups together."""

    name: str  # in the model, if there is one
    group: str
    reference: str

    @property
    def contrast(self) -> str:
        return (
            f"{self.group} against {self.reference}" if self.reference else self.group
        )


@dataclass(frozen=True)
class Design:
    """What is compared with what."""

    by: str | None
    paired_by: str | None
    subject: str | None
    reference: Any
    test: str | None
    correction: str | None
    seed: int
    covariates: list[str] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    is_within: bool = False  # whether ``by`` means each recording's own conditions

    @property
    def column(self) -> str | None:
        """The table's column of groups."""
        return None if self.is_within else self.by

    @property
    def people(self) -> str | None:
        """The table's column of people."""
        return self.paired_by or self.subject

    @property
    def noun(self) -> str:
        """What the things that are compared are called."""
        return "condition" if self.is_within or self.paired_by else "group"

    @property
    def order(self) -> list[Any] | None:
        """What figures put first."""
        return None if self.reference is None else [self.reference]

    def rename(self, names: dict[str, str]) -> "Design":
        columns = {k: getattr(self, k) for k in ("by", "paired_by", "subject")}
        changes: dict[str, Any] = {k: names.get(v, v) for k, v in columns.items()}
        changes["covariates"] = [names.get(name, name) for name in self.covariates]
        return replace(self, **changes)

    def run(self, study: Result, variables: list[str]) -> tuple[Any, list[Term]]:
        """Test two groups, or fit a model. Also give the terms that compare groups."""
        if self.is_within:
            if not is_condition(study, self.by):
                raise ValueError("Windows of a Raw have no conditions to compare.")
            study, people = unfold(study, ["condition"], self.people)
            paired = replace(self, paired_by=people, is_within=False)
            return paired.run(study, variables)
        variable: Any = variables if len(variables) > 1 else variables[0]
        groups = np.unique(dataset_of(study)[self.by].values)
        if self.covariates or groups.size > 2:
            return self._run_model(study, variable)
        options = {"reference": self.reference, "subject": self.subject}
        given = variable, self.test, self.correction, self.paired_by, self.seed
        test = compare_groups(study, self.by, *given, **options)
        reference, group = test.params["groups"]
        return test, [Term("", group, reference)]

    def _run_model(self, study: Result, variable: Any) -> tuple[Any, list[Term]]:
        assert self.by is not None
        codes, groups = order_groups(study, self.by, self.reference)
        attrs = {"levels": groups, "ordered": 0, "reference": groups[0]}
        labels = "recording", np.array(groups)[codes], attrs
        data = dataset_of(study).assign_coords({self.by: labels})
        # A user's name would be evaluated as a part of the formula.
        factor, *covariates = (
            f"C(Q({name!r}))" if data[name].dtype.kind in "OUT" else f"Q({name!r})"
            for name in (self.by, *self.covariates)
        )
        study, formula = with_dataset(study, data), " + ".join([factor, *covariates])
        options: dict[str, Any] = {"variable": variable, "correction": self.correction}
        model: Result
        if self.paired_by:
            model = mixed_model(study, formula, self.paired_by, **options)
        else:
            options |= {"subject": self.subject, "rng": self.seed}
            options["correction"] = check_test(self.test, self.correction)[1]
            model = linear_model(study, formula, **options)
        names = dataset_of(model)["term"].values.tolist()
        terms = [
            Term(name, group, groups[0]) for name, group in zip(names[1:], groups[1:])
        ]
        if len(groups) > 2 and (joint := model.params.get("joint_terms")):
            terms.insert(0, Term(joint[0], "all groups", ""))
        return model, terms


def _check_column(frame: pd.DataFrame, name: str | None, role: str) -> str | None:
    if name is None:
        return None
    check_choice(name := column_name(name), f"The column for {role}", list(frame))
    if (gaps := find_gaps(frame[name].to_numpy())).any():
        raise ValueError(
            f"The column {name!r} is empty or NA for "
            f"{join_names(frame['file'][gaps])}: fill it in."
        )
    return name


def _find_reference(labels: pd.Series, reference: Any) -> Any:
    known = {fold_label(label): label for label in labels.tolist()}
    if pd.api.types.is_numeric_dtype(labels):  # the command passes 0.0 as "0"
        digits = re.sub(r"(?<=\d)\D+$", "", str(reference))  # and "10 mg" is read as 10
        number = pd.to_numeric(digits.replace(",", "."), errors="coerce")
        reference = next((v for v in known.values() if v == number), reference)
    check_choice(fold_label(reference), "The reference", known)
    return known[fold_label(reference)]


def _check_groups(
    frame: pd.DataFrame, by: str, people: str | None, paired: bool
) -> None:
    """Warn of what will keep the groups from being compared like with like."""
    if frame[by].nunique() < 2:
        warn(f"The column {by!r} holds one group only, so nothing can be compared.")
    if people is None:
        return
    if paired and (frame.groupby(people, observed=True)[by].nunique() > 1).sum() < 2:
        warn(f"Under two values of {people!r} occur in several groups: no pairs.")
    for name in ("task", "processing", "datatype"):
        if name in frame and name not in (by, people):
            if (frame.groupby([people, by], observed=True)[name].nunique() > 1).any():
                warn(
                    f"A person's recordings are averaged over {name} "
                    f"{join_names(frame[name].unique())}. Keep one with select= or "
                    f"--select {name}=..."
                )


def _list_names(names: Any) -> list[str]:
    return [] if names is None else np.ravel(names).tolist()


def check_design(
    frame: pd.DataFrame, seed: int, has_conditions: bool, **given: Any
) -> Design:
    """Check the question against the table, before anything is computed."""
    is_within = (
        has_conditions and given["by"] == "condition" and "condition" not in frame
    )
    by = "condition" if is_within else _check_column(frame, given["by"], "the groups")
    paired_by = _check_column(frame, given["paired_by"], "the pairs")
    found = find_subject_column(frame.columns) if by and not paired_by else None
    if found and not is_sure_subject_column(found):
        if find_gaps(frame[found].to_numpy()).any():
            found = None  # the tests warn of it, and take each gap for a person
    subject = _check_column(frame, given["subject"] or found, "the people")
    covariates = [
        _check_column(frame, name, "a covariate") or ""
        for name in _list_names(given["covariates"])
    ]
    for name in covariates:
        values = frame[name]
        warn_of_quantities(name, values)
        most_codes = min(MOST_CODES, len(values) / 3)
        if values.dtype.kind == "i" and 2 < values.nunique() <= most_codes:
            warn(
                f"The covariate {name!r} is fitted as a slope. If its numbers are "
                "codes, as of sites, write them as text instead, such as S1."
            )
    reference, test = given["reference"], given["test"]
    test, _ = check_test(test, given["correction"])
    if by is None:
        for value, what in [
            (paired_by, "Pairing needs two groups"),
            (reference, "A reference needs groups"),
            (covariates or None, "Covariates adjust a comparison of groups"),
        ]:
            if value is not None:
                raise ValueError(f"{what}: name their column with by= or --by.")
    elif by in covariates:
        raise ValueError(f"{by!r} names the groups, so it cannot be a covariate too.")
    elif covariates or (not is_within and frame[by].nunique() > 2):
        refused = ("ranksum", "permutation", "cluster") if paired_by else ("ranksum",)
        if test in refused and covariates:
            raise ValueError(
                f"The test {test!r} cannot adjust for covariates: leave it out."
            )
        if test in refused:
            warn(f"The test {test!r} takes two groups, so a model is used instead.")
        factors = [name for name in covariates if frame[name].dtype.kind == "O"]
        factors += [] if is_within else [by]
        if not paired_by and (lone := describe_lone_labels(frame[factors])):
            warn(f"The groups cannot be compared. {lone}")
    if by is not None and not is_within:
        if reference is not None:
            reference = _find_reference(frame[by], reference)
        _check_groups(frame, by, paired_by or subject, paired_by is not None)
    variables = _list_names(given["variables"])
    return Design(
        by,
        paired_by,
        subject,
        reference,
        test,
        given["correction"],
        seed,
        covariates,
        variables,
        is_within,
    )
