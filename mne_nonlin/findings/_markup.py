"""A verdict, a table of findings and the checks as HTML, in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
import pandas as pd

from .._words import LEVEL, display_unit, name_unit, say_list, say_number, say_p
from ._checks import Check
from ._labels import CORRECTIONS, TESTS, capitalise, name_cell
from ._table import ESTIMATE, rank, select_means, select_significant, select_tested

STYLE = """<style>
.nl-facts, .nl-faint { color: #5c666f; font-weight: normal }
.nl-facts { font-size: .85rem; margin: 0 0 .3rem }
.nl-verdict { background: #eef3fb; border-left: 4px solid #0d6efd; color: #1b1f23;
  font-size: 1.05rem; margin: 0 0 .5rem; padding: .45rem .9rem }
.nl-verdict p { margin: 0 }
.nl-scroll { overflow-x: auto }
.nl-table { border-collapse: collapse; font-size: .85rem; line-height: 1.25;
  width: 100% }
.nl-table th { color: #5c666f; font-weight: normal; text-align: left }
.nl-table td, .nl-table th { padding: .06rem .4rem; vertical-align: top }
.nl-table .nl-first td { border-top: 1px solid #dee2e6 }
.nl-table .nl-number { font-variant-numeric: tabular-nums; text-align: right;
  white-space: nowrap }
.nl-table .nl-found { font-weight: bold }
.nl-table svg { display: block; margin: auto }
.nl-status { border-radius: 1em; color: #1b1f23; padding: 0 .7em; white-space: nowrap }
.nl-MATTERS { background: #ffe69c } .nl-NOTED { background: #e9ecef }
.nl-SAME, .nl-FINE { background: #d1e7dd }
.nl-fold { margin: .25rem 0 } .nl-fold > summary { color: #0a58ca; font-size: .9rem }
.nl-row { align-items: flex-start; display: flex; flex-wrap: wrap; gap: 0 1.5em }
.nl-row figure { margin: .3rem 0; max-width: 100%; width: var(--width) }
.nl-main { flex: 3 1 43em; min-width: 0 } .nl-side { flex: 1 1 31em; min-width: 0 }
@media (min-width: 1100px) { .nl-main { min-width: min-content } }
.nl-side .nl-row { gap: 0 .5em }
.nl-side figure { flex: 1 1 calc(.55 * var(--width));
  max-width: min(100%, var(--width)) }
.nl-side figcaption { font-size: .75rem; line-height: 1.2 }
.nl-main .nl-table, .nl-main .nl-facts { font-size: .8rem }
.nl-table th { white-space: normal !important }
.nl-label { white-space: nowrap } .nl-title { min-width: 11.5em }
@media print {
  .nl-status, .nl-verdict { print-color-adjust: exact }
  .nl-table tr, .nl-row figure { break-inside: avoid }
  .nl-scroll { overflow: visible } .nl-table { font-size: .65rem !important }
  .nl-title { min-width: 0 } .accordion-header { break-after: avoid }
}
</style>"""
_ESTIMATE = "Estimate"
_WIDTH = 100  # pixels, of a drawn interval
_OPTION = re.compile(r"--[a-z][a-z-]*(?: (?:[\d.]*\d|auto|average))?")


def _cell(content: str, style: str = "", span: int = 1, tag: str = "td") -> str:
    return f'<{tag} class="{style}" rowspan="{span}">{content}</{tag}>'


def _faint(text: str) -> str:
    return f' <span class="nl-faint">{escape(text)}</span>' if text else ""


def _table(lines: Iterable[str]) -> str:
    return (
        f'<div class="nl-scroll"><table class="nl-table">{"".join(lines)}</table></div>'
    )


def render_fold(title: str, markup: str, anchor: str = "") -> str:
    identity = f' id="{anchor}"' if anchor else ""
    return (
        f'<details class="nl-fold"{identity}><summary>{escape(title)}</summary>'
        f"{markup}</details>"
    )


def render_list(lines: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def render_verdict(lines: Sequence[str]) -> str:
    first, *rest = map(escape, lines)
    more = f"<p>{' '.join(rest)}</p>" if rest else ""
    return f'<div class="nl-verdict"><p><b>{first}</b></p>{more}</div>'


def name_anchor(section: str) -> str:
    return "nl-" + re.sub(r"\W+", "-", section.lower(), flags=re.ASCII)


def render_checks(checks: Sequence[Check]) -> str:
    lines = []
    for name, status, text, section in checks:
        words = _OPTION.sub(r"<code>\g<0></code>", escape(text))
        if anchor := section and name_anchor(section):
            unfold = f"document.getElementById('{anchor}').open = true"
            words += f' <a href="#{anchor}" onclick="{unfold}">Details</a>'
        badge = f'<span class="nl-status nl-{status.name}">{status.value}</span>'
        title = f'<b style="white-space:nowrap">{escape(name)}</b>'
        lines.append(
            f'<tr class="nl-first">{_cell(title)}{_cell(badge)}{_cell(words)}</tr>'
        )
    return _table(lines)


class _Format:
    """Write the numbers of one row with the decimals that its interval supports."""

    def __init__(self, row: pd.Series) -> None:
        self.factor = display_unit(row["unit"])[0]
        margin = self.factor * (row["estimate_high"] - row["estimate_low"]) / 2
        self.decimals = (
            max(1 - int(np.floor(np.log10(margin))), 0) if margin > 0 else None
        )

    def __call__(self, value: float) -> str:
        if np.isnan(value := self.factor * value):
            return ""
        text = say_number(value)
        if self.decimals is not None and self.decimals < 8:
            text = f"{value:.{self.decimals}f}"
            text = text if float(text) else say_number(value, 1)  # never -0.000
        return text.replace("-", "−")


def _draw_interval(row: pd.Series, limit: float) -> str:
    """Draw an estimate and its interval about the line of zero."""
    if not (limit > 0 and np.isfinite(row["estimate_low"])):
        return ""
    x, low, high = _WIDTH / 2 + (_WIDTH / 2 - 5) * row[ESTIMATE].astype(float) / limit
    fill = "white" if row["p_corrected"] > LEVEL else "currentColor"
    radius = 3.5 if np.isfinite(row["p_corrected"]) else 1.5  # without a test
    return (
        f'<svg width="{_WIDTH}" height="17" aria-hidden="true" stroke="currentColor">'
        f'<path d="M{_WIDTH / 2} 0v17" stroke="#adb5bd"/>'
        f'<path d="M{low:.1f} 8.5H{high:.1f}" stroke-width="1.5"/>'
        f'<circle cx="{x:.1f}" cy="8.5" r="{radius}" fill="{fill}"/></svg>'
    )


def _count_singles(rows: pd.DataFrame) -> dict[tuple, str]:
    """Count the significant channels or pairs, by variable, contrast and cell."""
    singles = select_tested(rows[(rows["place"] != "") & (rows["noun"] != "person")])
    passes = (singles["p_corrected"] <= LEVEL).groupby(
        [singles[name] for name in ("variable", "contrast", "cell")], sort=False
    )
    counts = {key: (part.sum(), len(part)) for key, part in passes}
    return {
        key: f"<b>{n} of {n_all}</b>" if n else f"0 of {n_all}"
        for key, (n, n_all) in counts.items()
    }


def _describe_row(
    row: pd.Series, limit: float, counts: dict[tuple, str]
) -> dict[str, str]:
    """Give a row's cells by their headings."""
    number = _Format(row)
    cells = {"": escape(name_cell(row["cell"])), "Contrast": escape(row["contrast"])}
    by_group = row.get("by_group")
    for name, (mean, _) in by_group.items() if isinstance(by_group, dict) else ():
        if name:
            cells[f"{escape(name)} "] = number(mean)  # apart from our own headings
    estimate = number(row["estimate"])
    if np.isfinite(row["estimate_low"]):
        estimate += _faint(
            f"({number(row['estimate_low'])} to {number(row['estimate_high'])})"
        )
    cells[_ESTIMATE] = estimate
    cells["lower | higher"] = _draw_interval(row, limit)
    if np.isfinite(row["p_corrected"]):
        heading = "p" if row["correction"] == "none" else "Corrected\xa0p"
        cells[heading] = escape(say_p(row["p_corrected"])[2:].removeprefix("= "))
    if detectable := number(row.get("detectable_difference", np.nan)):
        cells["Detectable"] = _faint(f"±{detectable}")
    cells["Sites"] = counts.get((row["variable"], row["contrast"], row["cell"]), "")
    return cells


def _choose_rows(means: pd.DataFrame, most: int) -> pd.DataFrame:
    """Keep the clearest finding of each measure, and then the rows in their order."""
    found = rank(select_significant(means))
    plain = means[means["df_between"] == 0]  # an F says least
    firsts = plain.drop_duplicates("label")
    order = [*found.drop_duplicates("label").index, *firsts.index]
    order += [*plain.index[: most // 2], *found.index, *plain.index, *means.index]
    return means.loc[sorted([*dict.fromkeys(order)][:most])]


def _render_rows(means: pd.DataFrame, counts: dict[tuple, str]) -> str:
    sizes = means[ESTIMATE].abs().max(axis=1)
    limits = sizes.groupby(means["label"]).transform("max")
    table = pd.DataFrame(
        [_describe_row(row, limits[k], counts) for k, row in means.iterrows()],
        means.index,
    ).fillna("")
    # Several contrasts of one cell share its label and the groups' means.
    shared = [name for name in table if name == "" or name.endswith(" ")]
    keys = means[["variable", "label", "cell"]]
    table.loc[(keys == keys.shift()).all(axis=1), shared] = ""
    last = ["lower | higher", "p", "Corrected\xa0p", "Detectable", "Sites"]
    table = table[
        sorted(table, key=lambda name: last.index(name) if name in last else -1)
    ]
    if means["contrast"].nunique() < 2:
        table = table.drop(columns="Contrast")
    table = table.loc[:, (table != "").any()]
    is_difference = means["groups"].map(bool) | (means["df_between"] > 0)
    heading = "Difference" if is_difference.all() else _ESTIMATE
    heading += " (95 % CI)" if means["estimate_low"].count() else ""
    table = table.rename(columns={_ESTIMATE: heading})
    styles = ["nl-label" if name in ("", "Contrast") else "nl-number" for name in table]
    is_pooled = (means["noun"] != "").any()
    headings = [_cell("Mean over channels" if is_pooled else "Measure", tag="th")]
    for name, style in zip(table, styles):
        centred = f'<div style="text-align:center">{name}</div>'
        headings.append(_cell(centred if name == last[0] else name, style, tag="th"))
    lines = [f"<tr>{''.join(headings)}</tr>"]
    for label, part in means.groupby("label", sort=False):
        title = f"<b>{escape(str(label))}</b>{_faint(name_unit(part['unit'].iloc[0]))}"
        start = f'<tr class="nl-first">{_cell(title, "nl-title", len(part))}'
        for k, is_found in (part["p_corrected"] <= LEVEL).items():
            bold = " nl-found" if is_found else ""
            cells = (
                _cell(text, style + bold) for text, style in zip(table.loc[k], styles)
            )
            lines.append(f"{start}{''.join(cells)}</tr>")
            start = "<tr>"
    return _table(lines)


def _explain_table(means: pd.DataFrame, scope: str, has_counts: bool) -> str:
    tested = select_tested(means)
    if tested.empty:
        return ""
    tests = [TESTS[name] for name in tested["test"].unique() if name]
    rules = [CORRECTIONS[name] for name in tested["correction"].unique()]
    scope = "" if (tested["correction"] == "none").all() else scope
    text = f"{capitalise(say_list(tests or ['own tests']))}; {say_list(rules)}{scope}."
    text += " Significant rows are bold."
    if len(tested) < len(means):
        text += " A mean without p has no test."
    if has_counts:
        text += " Sites: the significant channels or pairs."
    if "detectable_difference" in tested:
        text += " Detectable: found in 80 % of such studies, before correction."
    return f'<p class="nl-facts">{escape(text)}</p>'


def render_findings(rows: pd.DataFrame, most: int = 20, scope: str = "") -> str:
    """Give the table of the means. Past ``most`` rows, the whole of it is folded."""
    means = select_means(rows).reset_index(drop=True)
    means = means[means["estimate"].notna() | means["p_corrected"].notna()]
    if means.empty:
        return ""
    counts = _count_singles(rows)
    markup = _render_rows(_choose_rows(means, most), counts)
    markup += _explain_table(means, scope, bool(counts))
    if len(means) > most:
        n = len(select_significant(means))
        title = f"All {len(means)} rows" + (
            f", of which {n} are significant" if n > 1 else ""
        )
        markup += render_fold(title, _render_rows(means, counts))
    return markup
