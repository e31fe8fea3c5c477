"""A whole table in words: the verdict and what was found, or every row."""

from collections.abc import Iterator, Sequence

import pandas as pd

from .._checks import join_names
from .._labels import ORDERED_DIMS, PART_DIMS, TIME_DIMS
from .._words import LEVEL, say_amount, say_count, say_list
from ._labels import CORRECTIONS, lower_first, name_value, say_cell
from ._sentences import say_claim, say_row
from ._table import find_signs, rank, select_means, select_significant, select_tested

Line = tuple[bool, str]  # whether it is a main finding, and its text
UNTESTED = "These values were not tested against chance."
_MOST_WORDS, _MOST_PLACES = 138, 4
_JOINED_DIMS = ("scale", "band")
_MORE = "The rest is in describe(full=True), and on a report's page."


def _split(rows: pd.DataFrame, *columns: str) -> list[pd.DataFrame]:
    return [part for _, part in rows.groupby(list(columns), sort=False)]


def _without(rows: pd.DataFrame, dims: Sequence[str]) -> pd.Series:
    return rows["cell"].map(lambda cell: tuple(x for x in cell if x[0] not in dims))


def _find_dim(rows: pd.DataFrame, dims: Sequence[str]) -> str | None:
    """Give the first of these dimensions along which the rows differ."""
    cells = [dict(cell) for cell in rows["cell"].unique()]
    return next((d for d in dims if len({cell.get(d) for cell in cells}) > 1), None)


def _name_family(row: pd.Series) -> str:
    is_compared = row["groups"] or row["predictor"]
    return row["label"] + (f" ({row['contrast']})" if is_compared else "")


def _shorten_list(names: list[str], most: int) -> str:
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return say_list(names)


def _say_places(rows: pd.DataFrame, full: bool) -> str:
    places = rank(rows)["place"].unique().tolist()
    return _shorten_list(places, 5 * _MOST_PLACES if full else _MOST_PLACES)


def say_count_of_places(singles: pd.DataFrame, full: bool = False) -> str:
    """Say in how many channels, pairs or people a test is significant."""
    first, found = singles.iloc[0], select_significant(singles)
    n, n_all = found["place"].nunique(), singles["place"].nunique()
    where = say_cell(first["cell"]) if singles["cell"].nunique() == 1 else ""
    subject = f"{_name_family(first)}{where} is significant"
    if first["groups"]:
        subject = f"{first['label']}{where} differs between {say_list(first['groups'])}"
    text = (
        f"{subject} in {n or 'none'} of {say_count(n_all, first['noun'])} "
        f"({CORRECTIONS[first['correction']]})"
    )
    if n_all == 1 and first["noun"] != "person":
        verdict = "significant" if n else "not significant"
        place = f"{first['preposition']} {first['place']}"
        return f"{_name_family(first)}{where} is {verdict} {place}."
    if first["noun"] == "person":
        chance = (1 - (1 - LEVEL) ** singles["place"].value_counts()).sum()
        return f"{text}, where chance would give about {chance:.2g} people."
    if n and singles["statistic"].isna().all() and not first["directions"]:
        text += f": {_say_places(found, full)}"
    if full and singles["cell"].nunique() == 1 and singles["p_value"].count():
        n_raw = (singles["p_value"] <= LEVEL).sum()
        text += (
            f". Uncorrected, it is so in {n_raw}, and by chance in {LEVEL * n_all:.1f}"
        )
    return f"{text}."


def _join_labels(means: pd.DataFrame) -> pd.DataFrame:
    """Make one row of those that differ in one name alone, as "fast and slow"."""
    cells = means["cell"]
    names_itself = means["directions"].map(lambda both: "{" in "".join(both))
    is_simple = cells.map(lambda cell: len(cell) == 1 and cell[0][0] in _JOINED_DIMS)
    rows = [means[~is_simple | names_itself]]
    for part in _split(means[is_simple & ~names_itself], "sign", "directions"):
        labels = _shorten_list(
            [cell[0][1] for cell in part["cell"].sort_index()], _MOST_PLACES
        )
        rows.append(part[:1].assign(rest=[((part["cell"].iloc[0][0][0], labels),)]))
    return rank(pd.concat(rows))


def say_found(rows: pd.DataFrame, full: bool = False) -> Iterator[str]:
    """Give a claim for each direction and label. Along a curve, give its runs."""
    found = rank(select_significant(rows))
    if found.empty:
        return
    dim = _find_dim(rows, ORDERED_DIMS)
    found = found.assign(sign=find_signs(found), rest=_without(found, [dim or ""]))
    if not dim and (found["place"] == "").all():
        found = _join_labels(found)
    for part in _split(found, "sign", "rest"):
        row = part.iloc[0].copy()
        row["cell"] = row["rest"]
        claim = say_claim(row, _say_places(part, full) if row["place"] else "")
        if dim:
            every = sorted({dict(cell)[dim] for cell in rows["cell"].unique()})
            passed = {dict(cell)[dim] for cell in part["cell"].unique()}
            along = f"at {dim.replace('_', ' ')}s " if dim in TIME_DIMS else ""
            claim = f"{claim[:-1]}, {along}{_say_runs(dim, every, passed)}"
            is_everywhere = len(part) == part["place"].nunique() * len(passed)
            claim += "." if is_everywhere else ", but not at each place throughout."
        yield claim


def _say_runs(dim: str, every: list[float], passed: set[float]) -> str:
    runs: list[list[float]] = []
    for before, label in zip([None, *every], every):
        if label in passed and before in passed:
            runs[-1].append(label)
        elif label in passed:
            runs.append([label])
    ends = [[name_value(dim, run[k]) for k in (0, -1)] for run in runs]
    at = "of" if dim in TIME_DIMS else "at"
    said = [f"{at} {a}" if a == b else f"from {a} to {b}" for a, b in ends]
    return say_list(said if len(said) < 5 else [*said[:3], "later"])


def say_range(singles: pd.DataFrame) -> str:
    """Say between which channels, or pairs of them, a value lies."""
    first, known = singles.iloc[0], singles.dropna(subset="estimate")
    subject, values = _name_family(first) + say_cell(first["cell"]), known["estimate"]
    if known.empty:
        return f"{subject} has no value."
    if values.min() == values.max():
        return f"{subject} is {say_amount(values.iloc[0], first['unit'])}."
    end = "{} ({})" if first["preposition"] == "from" else "{} at {}"
    low, high = (
        end.format(say_amount(values[at], first["unit"]), known["place"][at])
        for at in (values.idxmin(), values.idxmax())
    )
    median = say_amount(values.median(), first["unit"])
    return f"{subject} runs from {low} to {high}, with a median of {median}."


def _say_extremes(means: pd.DataFrame, dim: str) -> Iterator[str]:
    """Say in which window or condition each mean is highest and lowest."""
    known = means.dropna(subset="estimate")
    for course in _split(known.assign(rest=_without(known, [dim])), "rest"):
        first, values = course.iloc[0], course["estimate"]
        high, low = (
            say_cell(((dim, dict(course["cell"][at])[dim]),))
            + f" ({say_amount(values[at], first['unit'])})"
            for at in (values.idxmax(), values.idxmin())
        )
        said = f"highest{high} and lowest{low}"
        if values.min() == values.max():
            when = "throughout" if len(known) == len(means) else "where it has a value"
            said = f"{say_amount(values.iloc[0], first['unit'])} {when}"
        yield f"{_name_family(first)}{say_cell(first['rest'])} is {said}."


def _say_values(family: pd.DataFrame, full: bool) -> list[str]:
    """Describe what has no test. Of a curve, give the two ends."""
    if dim := _find_dim(family, TIME_DIMS):
        at = family["cell"].map(lambda cell: dict(cell)[dim])
        family = family[at.isin([at.min(), at.max()])]
    means = select_means(family)
    singles = family[(family["place"] != "") & (family["noun"] != "person")]
    if (dim := _find_dim(means, PART_DIMS[::-1])) and means["estimate"].count():
        return [*_say_extremes(means, dim)]
    means = means[means["p_corrected"].isna()]
    if len(singles):  # their mean adds something only with an interval
        means = means[means["estimate_low"].notna() & full]
    ranges = [say_range(part) for part in _split(singles, "cell")]
    return ranges + [say_row(row) for _, row in means.iterrows()]


def _has_claims(singles: pd.DataFrame) -> bool:
    """Tell whether there is more to say of single tests than how many pass."""
    has_signs = singles["statistic"].count() or singles["directions"].map(len).any()
    return bool(has_signs or _find_dim(singles, PART_DIMS))


def _say_family_in_full(family: pd.DataFrame) -> list[str]:
    tested = select_tested(family)
    lines = []
    for _, row in rank(select_means(tested)).iterrows():
        note = row["note"] if row["p_corrected"] <= LEVEL else ""
        lines.append(f"{say_row(row)} {note}".strip())
    singles = tested[tested["place"] != ""]
    is_curve = _find_dim(singles, ORDERED_DIMS) is not None
    for part in [singles] if is_curve else _split(singles, "cell"):
        lines.append(say_count_of_places(part, True))
    if _has_claims(singles):
        lines += say_found(singles, True)
    return lines + _say_values(family, True)


def _say_family_briefly(family: pd.DataFrame, is_first: bool) -> list[Line]:
    tested = select_tested(family)
    if tested.empty and family["test"].iloc[0] == "jackknife" and family["note"].any():
        return []  # a note says why it has no test
    if tested.empty:
        return [(k == 0, text) for k, text in enumerate(_say_values(family, False))]
    means, singles = select_means(tested), tested[tested["place"] != ""]
    lines = [(k == 0, text) for k, text in enumerate(say_found(means))]
    claims = [*say_found(singles)] if _has_claims(singles) else []
    if len(singles) and (is_first or len(select_significant(singles))):
        if not claims or (is_first and means.empty):
            lines.append((means.empty or is_first, say_count_of_places(singles)))
    return lines + [(k == 0, text) for k, text in enumerate(claims)]


def _say_briefly(families: list[pd.DataFrame]) -> list[Line]:
    """Give the claims of each variable and contrast, and name those without any."""
    lines, negative = [], []
    for k, family in enumerate(families):
        lines += (own := _say_family_briefly(family, k == 0))
        tested = select_tested(family)
        has_means = len(select_means(tested)) > 0
        if len(tested) and select_significant(tested).empty and (has_means or not own):
            negative.append(lower_first(_name_family(family.iloc[0])))
    if negative:
        lines.append((True, f"Not significant: {'; '.join(negative)}."))
    return lines


def _list_labels(families: list[pd.DataFrame], conjunction: str) -> str:
    labels = (lower_first(family["label"].iloc[0]) for family in families)
    return say_list(dict.fromkeys(labels), conjunction)


def _claim_of_comparisons(families: list[pd.DataFrame]) -> list[str]:
    """Say what differs between groups or conditions, or that nothing does."""
    tested = [one for one in families if len(select_tested(select_means(one)))]
    if not tested:
        return [f"No test could compare {_list_labels(families, 'or')}."]
    claims = [claim for one in tested for claim in say_found(select_means(one))]
    if claims:
        return claims[:2]
    return [f"No difference was found in {_list_labels(tested, 'or')}."]


def _claim_of_values(families: list[pd.DataFrame]) -> list[str]:
    """Give the first variable's claim, those of significant means, and what is not."""
    claims = [text for _, text in _say_family_briefly(families[0], True)[:1]]
    if not any(len(select_tested(one)) for one in families):
        return [*claims, UNTESTED]
    negative = []
    for k, family in enumerate(families):
        means = select_tested(select_means(family))
        if len(means) and select_significant(means).empty:
            negative.append(family)
        elif k:
            claims += [*say_found(means)][:1]
    if not negative:
        return claims[:3]
    return [
        *claims[:2],
        f"Not significant on average: {_list_labels(negative, 'and')}.",
    ]


def list_claims(rows: pd.DataFrame) -> list[str]:
    """Give the few main claims, without their statistics. Comparisons come first."""
    families = _split(rows, "variable", "contrast")
    compared = [one for one in families if one["groups"].iloc[0]]
    own = [one for one in families if not one["groups"].iloc[0]]
    if not compared:
        return _claim_of_values(own) if own else []
    claims = _claim_of_comparisons(compared)
    if own and len(select_significant(own[0])):
        claims += _claim_of_values(own)[:1]
    return claims


def _choose_lead(families: list[pd.DataFrame]) -> pd.Series | None:
    """Choose the mean to give in full: of the first variable with a finding."""
    means = [select_tested(select_means(family)) for family in families]
    chosen = [rows for rows in means if len(select_significant(rows))] + means[:1]
    if not chosen or chosen[0].empty:
        return None
    rows, first = chosen[0], chosen[0].iloc[0]
    if first["groups"]:  # any pair of its groups or conditions may be the clearest
        every = pd.concat(means)
        rows = every[(every["label"] == first["label"]) & every["groups"].map(bool)]
    return rank(rows).iloc[0]


def _list_doubts(rows: pd.DataFrame) -> dict[str, str]:
    """Give the findings' notes, each with the findings that it is about if not all."""
    found = rank(select_significant(rows))
    noted = found[found["note"] != ""]
    doubts = {}
    for note, part in noted.groupby("note", sort=False):
        is_of_all = noted["note"].nunique() == 1 and {*part["label"]} == {
            *found["label"]
        }
        names = join_names(map(lower_first, part["label"].unique()), 3)
        if found["label"].nunique() == 1 and part["cell"].nunique() == 1:
            names += say_cell(part["cell"].iloc[0])
        doubts[str(note)] = str(note) if is_of_all else f"As to {names}: {note}"
    return doubts


def describe_rows(rows: pd.DataFrame, full: bool) -> tuple[list[Line], list[str]]:
    """Give the sentences, of which the first can stand alone, and the rows' notes."""
    families = _split(rows, "variable", "contrast")
    untested = rows[rows["p_corrected"].isna() & (rows["test"] == "jackknife")]
    notes = [
        f"{say_list(part['contrast'].unique())} could not be tested: {reason}."
        for reason, part in untested.drop_duplicates("contrast").groupby("note")
        if reason
    ]
    found = _list_doubts(rows)
    if select_tested(rows).empty:
        notes.append(UNTESTED)
    if full:
        texts = [text for family in families for text in _say_family_in_full(family)]
        notes += [found[note] for note in found if note not in " ".join(texts)]
        return [(True, text) for text in texts], notes
    lines = _say_briefly(families)
    if (lead := _choose_lead(families)) is not None:
        said = {say_claim(lead)}
        if len(families) == 1:
            said.add(f"Not significant: {lower_first(_name_family(lead))}.")
        lines = [line for line in lines if line[1] not in said]
        is_verdict = len(select_tested(select_means(families[0]))) > 0
        lines.insert(0 if is_verdict else 1, (True, say_row(lead)))
        found = dict(sorted(found.items(), key=lambda item: item[0] != lead["note"]))
    return lines, [*found.values()][:2] + notes


def shorten(lines: list[Line], notes: list[str]) -> list[str]:
    """Keep the first line and the notes, and then as many lines as fit."""
    lines, notes = list(dict.fromkeys(lines)), list(dict.fromkeys(notes))
    room = _MOST_WORDS - sum(len(note.split()) for note in notes)
    kept = set()
    for k in sorted(range(len(lines)), key=lambda k: (k > 0, not lines[k][0])):
        if k == 0 or len(lines[k][1].split()) <= room:
            kept.add(k)
            room -= len(lines[k][1].split())
    more = [_MORE] if len(kept) < len(lines) else []
    return [lines[k][1] for k in sorted(kept)] + notes + more
