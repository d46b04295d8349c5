-- The caller's `timed` (recording_id, part, kind, state, seconds) as time in operating modes.
-- One row per recording, part, kind, road load of that kind, and mode.
--
-- Coarse states borrow their modes from the site's driving at full rate: that of its recordings,
-- or of a day and the 28 before it, and that in the model file. EPA's cycles fill in the rest.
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

peers as (
    select
        own.recording_id,
        other.recording_id as peer_id
    from internal.recordings as own
    inner join internal.recordings as other on own.site = other.site
    where own.recording_id not in (select days.recording_id from internal.days as days)
    union all
    select
        own.recording_id,
        other.recording_id as peer_id
    from internal.days as own
    inner join internal.days as other on own.site = other.site and own.direction = other.direction
    -- The half day allows for a change of the clocks.
    where (own.start_ms - other.start_ms) / 86400000 between 0 and 28.5
),

offered as (
    select
        peers.recording_id,
        cycles.place,
        cycles.speeds_mps
    from peers
    inner join internal.cycle_history as cycles on peers.peer_id = cycles.recording_id
    union all
    select
        recording_id,
        '' as place,
        speeds_mps
    from internal.imported_cycles
),

learned as (
    select
        offered.recording_id,
        list(offered.speeds_mps::double[] order by offered.place) as cycles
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
