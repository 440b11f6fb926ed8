"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A model from `flexor train`.")]
RecordingFile = Annotated[Path, typer.Argument(metavar="FILE", help="A recording.")]
Trials = Annotated[
    Path,
    typer.Argument(
        metavar="DIR", help="A folder of <motion>/<trial> files, or one file with a label column."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for other programs.")]

_READING = "Reading recordings"
Rate = Annotated[
    float | None,
    typer.Option(
        "--rate",
        metavar="HZ",
        help="Samples a second, where the file does not say.",
        rich_help_panel=_READING,
    ),
]
Channels = Annotated[
    str | None,
    typer.Option(
        "--channels",
        metavar="A,B",
        help="The channels to use: names, or numbers counted from 1.",
        rich_help_panel=_READING,
    ),
]
Resample = Annotated[
    float | None,
    typer.Option(
        "--resample", metavar="HZ", help="Convert to this rate.", rich_help_panel=_READING
    ),
]
BadRows = Annotated[
    Literal["refuse", "skip", "bridge"],
    typer.Option(
        "--bad-rows",
        help="What to do with gaps, empty cells and garbled lines.",
        rich_help_panel=_READING,
    ),
]
Label = Annotated[
    str | None,
    typer.Option(
        "--label",
        metavar="COLUMN",
        help="The column that names the motion, in one long file.",
        rich_help_panel=_READING,
    ),
]
Force = Annotated[
    str | None,
    typer.Option(
        "--force",
        metavar="NAME",
        help="The vertical force or foot switch, which --model stance follows.",
        rich_help_panel=_READING,
    ),
]

_BOARD = "Board"
Port = Annotated[
    str | None,
    typer.Option(
        "--port",
        metavar="PORT",
        help="`virtual`, `chip`, a serial device or a pyserial URL.",
        rich_help_panel=_BOARD,
    ),
]
Sensors = Annotated[
    int | None,
    typer.Option(
        "--sensors",
        metavar="N",
        min=1,
        help="How many are wired. Default: 2.",
        rich_help_panel=_BOARD,
    ),
]
Signal = Annotated[
    Path | None,
    typer.Option(
        "--signal",
        metavar="FILE",
        help="A recording to play into the ADC pins of `virtual` or `chip`.",
        rich_help_panel=_BOARD,
    ),
]

_TRAINING = "Training"
Rule = Annotated[
    Literal["stopping", "tracking"] | None,
    typer.Option(
        "--rule",
        help="The sequential rule. Default: the method's.",
        rich_help_panel=_TRAINING,
    ),
]
Window = Annotated[
    float | None,
    typer.Option(
        "--window",
        metavar="MS",
        help="The window. Default: the method's.",
        rich_help_panel=_TRAINING,
    ),
]
Threshold = Annotated[
    float,
    typer.Option(
        "--threshold",
        metavar="P",
        help="The posterior at which the stopping rule decides.",
        rich_help_panel=_TRAINING,
    ),
]
MaxWindows = Annotated[
    int,
    typer.Option(
        "--max-windows",
        metavar="N",
        help="The most windows that the stopping rule takes for a decision.",
        rich_help_panel=_TRAINING,
    ),
]
MinConfidence = Annotated[
    float,
    typer.Option(
        "--min-confidence",
        metavar="P",
        help="Give `none` below this confidence.",
        rich_help_panel=_TRAINING,
    ),
]
Mains = Annotated[
    int | None,
    typer.Option(
        "--mains", metavar="50|60", help="Notch out mains hum.", rich_help_panel=_TRAINING
    ),
]
Envelope = Annotated[
    bool,
    typer.Option(
        "--envelope",
        help="The sensors give an envelope instead of raw EMG.",
    ),
]
Level = Annotated[
    str | None,
    typer.Option(
        "--level",
        metavar="NAME",
        help="The terrain that is level walking, for stance. Default: level or flat.",
        rich_help_panel=_TRAINING,
    ),
]
_COMBINING = "Combined motions"
Prior = Annotated[
    Literal["product", "distance"] | None,
    typer.Option(
        "--prior", help="The prior of hybrid. Default: product.", rich_help_panel=_TRAINING
    ),
]
Combine = Annotated[
    bool,
    typer.Option(
        "--combine",
        help="Add the double and triple motions that were not recorded.",
        rich_help_panel=_COMBINING,
    ),
]
Axes = Annotated[
    list[str] | None,
    typer.Option(
        "--axis",
        metavar="A,B",
        help="Two opposite motions whose names do not show it. May be repeated.",
        rich_help_panel=_COMBINING,
    ),
]
MaxParts = Annotated[
    int,
    typer.Option(
        "--max-parts",
        metavar="2|3",
        help="The most motions in one combination.",
        rich_help_panel=_COMBINING,
    ),
]


def split(names: str | None) -> list[str] | None:
    """The items of a comma-separated option."""
    return None if names is None else [name.strip() for name in names.split(",")]
