-- The caller's `timed` (recording_id, part, kind, state, seconds) as time in operating modes.
-- One row per recording, part, kind, road load of that kind, and mode.
--
-- Coarse states borrow their modes from the site's driving at full rate: that of its recordings,
-- and that in the model file. A day keeps to its own. EPA's cycles fill in what those lack.
-- @inline internal.mode_seconds
with gathered as (
    select
        recording_id,
        min(state) < 0 as has_coarse,
        list({
            'part': (2 * part + (kind = 'truck')::integer)::double,
            'state': state::double,
            'seconds': seconds::double
        }) as items
    from timed
    group by recording_id
),

offered as (
    select
        own.recording_id,
        cycles.track_id as place,
        cycles.speeds_mps
    from internal.recordings as own
    left join internal.days as days on own.recording_id = days.recording_id
    inner join internal.recordings as peers
        on
            own.site = peers.site
            and (days.recording_id is null or own.recording_id = peers.recording_id)
    inner join internal.full_rate_cycles as cycles on peers.recording_id = cycles.recording_id
    union all
    select
        recording_id,
        -1 as place,
        speeds_mps::double[] as speeds_mps
    from internal.imported_cycles
),

learned as (
    select
        offered.recording_id,
        list(offered.speeds_mps order by offered.place) as cycles
    from offered
    inner join gathered on offered.recording_id = gathered.recording_id
    where gathered.has_coarse
    group by offered.recording_id
),

resolved as (
    select
        gathered.recording_id,
        mode_seconds(gathered.items, learned.cycles, settings.grade) as found
    from gathered
    left join learned on gathered.recording_id = learned.recording_id
    cross join internal.moves_settings as settings
),

listed as (
    select
        resolved.recording_id,
        unnest(resolved.found.part) as part,
        unnest(resolved.found.road_load) as road_load,
        unnest(resolved.found.op_mode) as op_mode,
        unnest(resolved.found.seconds) as seconds
    from resolved
)

select
    recording_id,
    floor(part / 2)::integer as part,
    case when road_load = 0 then 'car' else 'truck' end as kind,
    -- In the order of ROAD_LOADS, in udfs/emissions/moves/modes.py.
    case road_load when 0 then 'car' when 1 then 'truck' else 'older_truck' end as road_load,
    op_mode::integer as op_mode,
    seconds
from listed
where (road_load = 0) = (part % 2 = 0)
