"""The ``mne-nonlin`` command."""

import argparse
import ast
import gc
import importlib
import io
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from . import __version__
from ._stages import listening

_STEPS = (
    "crop",
    "highpass",
    "lowpass",
    "notch",
    "resample",
    "eeg_reference",
    "reject",
    "remove_heartbeat",
)
_FRAME = ("window", "step", "by_condition", "subtract_evoked")
_DESIGN = ("by", "paired_by", "reference", "test", "covariates", "subject")
_COHORT_FILES = ("encoding", "sheet", "figures", "figure_format")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


class _AnalysisNames:
    """The choices of ``--analysis``, which are looked for only on demand."""

    def __iter__(self) -> Iterator[str]:
        from .analyses._table import list_for_commands

        return iter(list_for_commands())

    def __contains__(self, name: str) -> bool:
        from .analyses._table import is_offered

        return is_offered(name)


def _read_notch(text: str) -> float | list[float]:
    try:
        return [float(f) for f in text.split(",") if f] if "," in text else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give frequencies, got {text!r}") from None


def _read_reject(text: str) -> str | float | None:
    words = {"auto": "auto", "none": None}
    try:
        return words[text.lower()] if text.lower() in words else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"give auto or a number, got {text!r}"
        ) from None


def _read_selection(text: str) -> tuple[str, list[str]]:
    column, equals, labels = text.partition("=")
    if not (column and equals):
        raise argparse.ArgumentTypeError(f"give COLUMN=LABEL, got {text!r}")
    return column, labels.split(",")


def _read_ch_type(text: str) -> tuple[list[str], str]:
    names, _, kind = text.rpartition("=")
    if not (names and kind):
        raise argparse.ArgumentTypeError(f"give NAME=TYPE, got {text!r}")
    return [name.strip() for name in names.split(",")], kind.strip()


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--analysis",
        action="append",
        choices=_AnalysisNames(),
        metavar="NAME",
        help="may be repeated: %(choices)s (default: the first), or one measure of "
        "complexity, such as lempel_ziv",
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="[ANALYSIS.]NAME=VALUE",
        help="a parameter of the compute function, such as dim=3; may be repeated",
    )
    add(
        "--lowpass",
        type=lambda text: 0.0 if text.lower() == "none" else float(text),
        default=45.0,
        metavar="HZ",
        help="the zero-phase low-pass; 0 for none (default: 45)",
    )
    add(
        "--crop",
        nargs=2,
        type=lambda text: None if text.lower() == "none" else float(text),
        metavar=("START", "END"),
        help="the seconds to keep; none leaves an end open",
    )
    add("--highpass", type=float, metavar="HZ", help="a zero-phase high-pass")
    add(
        "--notch",
        type=_read_notch,
        metavar="HZ[,HZ...]",
        help="a frequency to remove with its harmonics, or a list of them",
    )
    add("--resample", type=float, metavar="HZ", help="a new sampling rate")
    add(
        "--eeg-reference",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="NAME[,NAME...]",
        help="average, REST, or the channels of a new reference",
    )
    add(
        "--reject",
        type=_read_reject,
        metavar="auto|SDS",
        help="cut out blinks and pops: beyond 6 robust SDs if auto, else that many",
    )
    add(
        "--remove-heartbeat",
        action="store_true",
        help="subtract each channel's mean heartbeat, with or without an ECG lead",
    )
    add(
        "--montage",
        metavar="NAME",
        help="one of MNE's montages, or a file of positions",
    )
    add(
        "--ch-type",
        action="append",
        default=[],
        type=_read_ch_type,
        metavar="NAME[,NAME...]=TYPE",
        help="the type of channels whose labels do not tell, such as X1=ecg; may be "
        "repeated",
    )
    add(
        "--condition", metavar="NAME", help="the one average, or kind of epoch, to read"
    )
    add("--window", type=float, metavar="S", help="analyse sliding windows this long")
    add("--step", type=float, metavar="S", help="between windows (default: a window)")
    add(
        "--by-condition",
        nargs="?",
        const=True,
        type=lambda text: text.split(",") if "," in text else text,
        metavar="COLUMN|NAME[,NAME...]",
        help="analyse each event, annotation or value of a metadata column apart",
    )
    add(
        "--subtract-evoked",
        action=argparse.BooleanOptionalAction,
        help="take each event's or condition's evoked response out of its trials first",
    )
    add("--figures", type=Path, metavar="DIR", help="also write each figure there")
    add(
        "--figure-format",
        choices=("svg", "pdf"),
        default="svg",
        help="of those figures (default: svg)",
    )
    add("--seed", type=int, default=0, help="the random seed (default: 0)")
    add("--n-jobs", type=int, default=1, metavar="N", help="cores to use; -1 for all")


def _make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mne-nonlin", description="Nonlinear analysis of MEG and EEG."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    report = commands.add_parser("report", help="analyse one recording into a page")
    report.set_defaults(run=_report, module=".report._single")
    add = report.add_argument
    add("file", nargs="?", type=Path, help="a recording (default: simulated data)")
    add(
        "--out",
        type=Path,
        default=Path("report.html"),
        help="the page; results are saved beside it (default: report.html)",
    )
    add("--overwrite", action="store_true", help="replace existing files")
    _add_shared_options(report)
    cohort = commands.add_parser(
        "cohort", help="analyse a study and compare its groups"
    )
    cohort.set_defaults(run=_cohort, module=".cohort._run")
    add = cohort.add_argument
    add(
        "table", type=Path, help="CSV, TSV or xlsx with a column 'file', or a BIDS root"
    )
    add("--out", type=Path, required=True, metavar="DIR", help="a rerun resumes here")
    _add_shared_options(cohort)
    add(
        "--select",
        action="append",
        default=[],
        type=_read_selection,
        metavar="COLUMN=LABEL[,LABEL...]",
        help="the rows to keep, such as task=rest; may be repeated",
    )
    add("--encoding", metavar="NAME", help="of a text table, such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook (default: the first with files)")
    add("--by", metavar="COLUMN", help="the groups to compare, or condition")
    add("--paired-by", metavar="COLUMN", help="what pairs them, such as subject")
    add("--subject", metavar="COLUMN", help="what names the people, if it is not found")
    add(
        "--covariates",
        action="extend",
        type=lambda text: text.split(","),
        metavar="COLUMN[,COLUMN...]",
        help="what to adjust the groups' difference for, such as age",
    )
    add("--reference", metavar="LABEL", help="the group to compare with")
    add(
        "--test",
        help="ranksum, ttest, permutation or cluster (default: ttest for "
        "irreversibility, else ranksum)",
    )
    add(
        "--variable",
        action="append",
        metavar="NAME",
        help="a variable to compare, in place of the usual ones; may be repeated",
    )
    add(
        "--correction",
        default="fdr",
        help="fdr (default), holm, bonferroni, max, cluster or none",
    )
    add(
        "--no-spectrum-check",
        dest="spectrum_check",
        action="store_false",
        help="make no surrogates, which tell how much of a difference is the spectrum",
    )
    add(
        "--cache-key",
        metavar="TEXT",
        help="your name for what cannot be checked for changes; a new one recomputes",
    )
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of --n-jobs")
    return parser


def _read_settings(args: argparse.Namespace) -> dict[str, dict]:
    from .analyses._calls import list_spellings
    from .analyses._table import ANALYSES, DEFAULT, expand_measures

    analyses = expand_measures(args.analysis or [DEFAULT])
    taken = {name: ANALYSES[name].parameters for name in analyses}
    for setting in args.set:
        key, equals, text = setting.partition("=")
        owner, _, name = key.strip().rpartition(".")
        owners = [a for a in analyses if owner in ("", a)]
        takers = [a for a in owners if name in taken[a]]
        takers = takers or [a for a in owners if name in list_spellings(taken[a])]
        if not equals or not takers:
            known = sorted(f"{a}.{p}" for a in analyses for p in taken[a])
            raise ValueError(
                f"--set {setting}: give NAME=VALUE for one of {', '.join(known)}."
            )
        words = {"none": None, "true": True, "false": False}
        try:
            value = ast.literal_eval(text.strip())
        except (ValueError, SyntaxError):
            value = text.split(",") if "," in text else words.get(text.lower(), text)
        for taker in takers:
            analyses[taker][name] = value
    return analyses


def _say(kind: str, message: Any) -> None:
    print(f"mne-nonlin: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _say_stage(stage: str) -> None:
    print(f"mne-nonlin: {stage}", file=sys.stderr, flush=True)


def _take(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names}


def _read_reading(args: argparse.Namespace) -> dict[str, Any]:
    """Give the arguments of ``read_recording``."""
    ch_types = {name: kind for names, kind in args.ch_type for name in names}
    return {"condition": args.condition, "montage": args.montage, "ch_types": ch_types}


def _report(args: argparse.Namespace, analyses: dict[str, dict]) -> int:
    from .analyses._frame_options import Frame
    from .preprocessing._prepare import Steps
    from .report._figure_files import FigureFiles
    from .report._single import write_report

    if args.file is None and Path(str(args.by_condition)).is_file():
        args.file, args.by_condition = Path(args.by_condition), True  # it took the file
    options = _take(args, "seed", "n_jobs", "overwrite")
    options["reading"] = _read_reading(args)
    options["files"] = FigureFiles.check(args.figures, args.figure_format)
    options["steps"] = Steps(**_take(args, *_STEPS))
    options["frame"] = Frame(**_take(args, *_FRAME))
    written, warnings, verdict = write_report(args.file, args.out, analyses, **options)
    for message in warnings:
        _say("warning", message)
    if args.file is None:
        print("No file was given, so the data are simulated.")
    print("Wrote", ", ".join(map(str, written)))
    print(*verdict, sep="\n")
    return 0


def _cohort(args: argparse.Namespace, analyses: dict[str, dict]) -> int:
    from ._messages import show_warnings
    from .cohort._run import run_cohort

    select: dict[str, list[str]] = {}
    for column, labels in args.select:
        select.setdefault(column, []).extend(labels)
    with show_warnings(partial(_say, "warning")):  # at once: a run can take hours
        cohort = run_cohort(
            args.table,
            analyses,
            args.out,
            **_take(args, *_DESIGN, *_COHORT_FILES, *_STEPS, *_FRAME),
            **_take(args, "n_jobs", "scheduler", "cache_key", "spectrum_check"),
            **_read_reading(args),
            select=select,
            variables=args.variable,
            correction=None if args.correction == "none" else args.correction,
            rng=args.seed,
            verbose="info" if sys.stderr.isatty() else None,  # for the progress bar
        )
    for file, error in cohort.failures[["file", "error"]].drop_duplicates().values:
        _say("error", f"{file}: {error}")
    print(f"{cohort._summarise()}. Wrote {cohort.report}")
    print(cohort.describe())
    return int(len(cohort.failures) > 0)


def _import_for_good(module: str) -> None:
    """Keep the garbage collector from searching the libraries again and again."""
    gc.disable()
    try:
        importlib.import_module(module, __package__)
    finally:
        gc.freeze()
        gc.enable()


def _run(args: argparse.Namespace) -> int:
    import matplotlib
    import mne

    matplotlib.use("agg")
    from ._messages import describe_error

    try:
        with mne.use_log_level("warning"), listening(_say_stage):
            return args.run(args, _read_settings(args))
    except Exception as error:
        _say("error", describe_error(error))
        return 1


def main(argv: list[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    try:  # every slow import lies within, so that Ctrl-C is handled from the start
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a log on Windows is cp1252
                stream.reconfigure(errors="backslashreplace")
        args = _make_parser().parse_args(argv)
        _say_stage(f"Starting the {args.command}: loading the libraries.")
        if argv is None:  # the process is ours
            _import_for_good(args.module)
        return _run(args)
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return 130
