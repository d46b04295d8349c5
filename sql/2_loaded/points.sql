-- One position of one vehicle, as loaded: cleaned and in SI units, but not denoised.
-- @view points
-- @column track_id: One unbroken run of a vehicle's points. No difference is taken across tracks.
-- @column lane: The file's lane number, or NULL.
-- @column vehicle_class: motorcycle, car, truck, bus or NULL.
with flat as (
    select
        recording_id,
        track_id,
        vehicle,
        vehicle_class,
        unnest(t_ms) as t_ms,
        unnest(x_m) as x_m,
        unnest(lane) as lane
    from internal.tracks
)

select
    r.site,
    r.recording,
    f.vehicle,
    f.t_ms / 1000 as t_s,
    f.x_m,
    f.lane,
    f.vehicle_class,
    f.track_id
from flat as f
inner join internal.recordings as r on f.recording_id = r.recording_id
