"""What the dashboard offers where there is no database yet: the demo, or an upload."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from probewave._commands import command
from probewave._errors import ProbewaveError
from probewave._progress import Progress

from .page import problem

_KINDS = {
    "run": "Every vehicle on the road, such as NGSIM, highD or SUMO output",
    "estimate": "Probes only: some vehicles, or speed reports",
}


def show(db: Path) -> None:
    st.title("Which traffic would you like to see?", anchor=False)
    st.text(f"There is no data yet. Either choice is saved in {db}.")
    demo, own = st.columns([2, 3], border=True)
    with demo:
        st.subheader("Try the demo", anchor=False)
        st.write("A **simulated** freeway with stop-and-go waves. It is built in under a minute.")
        wants_demo = st.button("Build the demo", type="primary")
        st.write("Or two **simulated** weeks of a corridor's morning peaks, from probes and loops.")
        wants_corridor = st.button("Build the corridor")
    with own, st.form("upload", border=False):
        st.subheader("Use your own files", anchor=False)
        files = st.file_uploader(
            "Trajectory files, plain, gzipped or zipped", accept_multiple_files=True
        )
        kind = st.radio("They hold", list(_KINDS), format_func=_KINDS.__getitem__)
        columns = st.text_input(
            "Columns, if the layout is not recognised",
            placeholder="vehicle=id, t=time:s, x=pos:km",
            help="As `--column` on the command line, separated by commas.",
        )
        share = st.text_input("For probes, their share of the traffic, if known", placeholder="5%")
        simulated = st.checkbox("The data is simulated")
        submitted = st.form_submit_button("Load and build")
    if wants_demo or wants_corridor:
        _build(lambda progress: command("demo")(db, corridor=wants_corridor, progress=progress))
    elif submitted and not files:
        st.warning("Choose at least one file first.")
    elif submitted:
        roles = [role.strip() for role in columns.split(",") if role.strip()]
        options: dict[str, Any] = {"columns": roles or None, "simulated": simulated or None}
        if kind == "estimate":
            options["penetration"] = share.strip() or None
        with tempfile.TemporaryDirectory(prefix="probewave-") as folder:
            paths = _save(files, Path(folder))
            write = command(kind)
            _build(lambda progress: write(paths, db, progress=progress, **options), folder)


def _save(files: Sequence[Any], folder: Path) -> list[Path]:
    """Writes uploads side by side, as highD needs. A name cannot lead out of the folder."""
    paths: list[Path] = []
    for file in files:
        name = re.sub(r"[^\w. -]", "_", file.name)[-60:].strip(". ") or "upload"
        while (folder / name).exists():
            name = f"_{name}"
        paths.append(folder / name)
        with paths[-1].open("wb") as target:
            file.seek(0)
            shutil.copyfileobj(file, target)
    return paths


def _build(work: Callable[[Progress], object], uploads: str | None = None) -> None:
    step = st.empty()

    def progress(line: str) -> None:
        step.text(line)

    try:
        with st.spinner("Building the database", show_time=True):
            work(progress)
    except ProbewaveError as error:
        step.empty()
        cause = str(error).replace(uploads + os.sep, "") if uploads else error
        problem("That could not be loaded.", cause)
    else:
        st.rerun()
