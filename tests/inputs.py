"""Made-up input files, and two ways to read them: whole loads, and the quicker staging alone."""

from functools import cache

import duckdb

from probewave._engines.duckdb.loading import LoadOptions, load_sources
from probewave._store.safe_write import create_stored_tables
from probewave.loaders.files.finding import find_sources
from probewave.loaders.trajectories import staging
from probewave.sql.catalog import models

FOOT = 0.3048
PERIOD_1, PERIOD_2 = 1118846978900, 1118847842900
FREEWAY = [
    *("Vehicle_ID", "Frame_ID", "Total_Frames", "Global_Time", "Local_X", "Local_Y", "Global_X"),
    *("Global_Y", "v_Length", "v_Width", "v_Class", "v_Vel", "v_Acc", "Lane_ID", "Preceding"),
    *("Following", "Space_Headway", "Time_Headway"),
]
ZONES = ["O_Zone", "D_Zone", "Int_ID", "Section_ID", "Direction", "Movement"]
ARTERIAL = [*FREEWAY[:14], *ZONES, *FREEWAY[14:]]


def ngsim(vehicle, frames, start_ft=35.0, step_ft=3.0, origin=PERIOD_1, **cells):
    """One vehicle's rows at a steady speed, as dicts of NGSIM's columns."""
    frames = list(frames)
    usual = dict.fromkeys(ARTERIAL, 0) | dict(v_Length=14.5, v_Width=5.9, v_Class=2, Lane_ID=1)
    usual |= dict(Vehicle_ID=vehicle, Total_Frames=len(frames), v_Vel=abs(10 * step_ft))
    return [
        usual
        | dict(Frame_ID=frame, Global_Time=origin + 100 * frame)
        | dict(Local_Y=round(start_ft + step_ft * (frame - frames[0]), 3))
        | cells
        for frame in frames
    ]


def as_text(rows, columns=FREEWAY, delimiter=",", header=True):
    lines = [columns] * header + [[row[name] for name in columns] for row in rows]
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


def si_text(*rows):
    return "vehicle,t_s,x_m\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


class Database:
    """The stored tables and the views of what was loaded, in memory."""

    def __init__(self):
        self.con = duckdb.connect()
        create_stored_tables(self.con)
        for model in models().values():
            if model.stage == "2_loaded":
                self.con.execute(f"create view {model.name} as\n{model.text}").fetchall()

    def load(self, sources, **options):
        self.report = load_sources(self.con, sources, LoadOptions.from_keywords(**options))
        self.said = "\n".join(self.report.text() + self.report.warnings)
        self.check_accounts()
        return self

    def check_accounts(self):
        [(read, stored, listed)] = self.rows(
            """
            select
                coalesce(sum(row_count) filter (kind = 'read'), 0),
                (select count(*) from points) + (select count(*) from internal.reports)
                + (select count(*) from rejected_rows)
                + coalesce(sum(row_count) filter (kind = 'dropped'), 0),
                coalesce(sum(row_count) filter (kind <> 'read'), 0)
            from data_quality
            """
        )
        assert read == stored == listed

    def rows(self, sql):
        return self.con.execute(sql).fetchall()

    def column(self, sql):
        return [value for (value,) in self.rows(sql)]

    def tracks(self):
        """Each track as (recording, vehicle, times in s, positions in m to the micrometre)."""
        return self.rows(
            "select any_value(recording), any_value(vehicle), list(t_s order by t_s), "
            "list(round(x_m, 6) order by t_s) from points group by track_id order by track_id"
        )

    def rejected(self):
        return self.rows("select row_no, reason from rejected_rows order by all")


def load(sources, **options):
    return Database().load(sources, **options)


@cache
def _staging_connection():
    return duckdb.connect()


def staged(source, columns="vehicle, t_ms, round(x_m, 6)", **options):
    """One file's staged rows, in the file's order, and its Reading."""
    given = LoadOptions.from_keywords(**options)
    con = _staging_connection()
    con.execute("drop schema if exists staging cascade; create schema staging").fetchall()
    con.execute(f"set TimeZone = '{given.time_zone or 'UTC'}'").fetchall()
    [found] = find_sources(source)
    reading = staging.read(found, given.for_readers())
    stage = staging.Stage(con)
    if not stage.add(1, reading):
        return [], reading
    stage.finish()
    return con.execute(f"select {columns} from staging.rows order by row_no").fetchall(), reading
