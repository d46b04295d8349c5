-- The vehicles that report in each draw. One row per recording, penetration, draw and vehicle.
-- @table internal.draw_members
with vehicles as (
    select distinct
        recording_id,
        vehicle
    from internal.track_ends
),

shuffles as (
    select distinct
        recording_id,
        penetration,
        shuffle
    from internal.draws
),

-- MD5 is the same in every engine and version, and owes nothing to the order of the rows.
ranked as (
    select
        shuffles.recording_id,
        shuffles.penetration,
        shuffles.shuffle,
        vehicles.vehicle,
        row_number() over (
            partition by shuffles.recording_id, shuffles.penetration, shuffles.shuffle
            order by md5(concat_ws('/', settings.seed, shuffles.shuffle, vehicles.vehicle))
        ) as place,
        count(*) over (
            partition by shuffles.recording_id, shuffles.penetration, shuffles.shuffle
        ) as places
    from shuffles
    inner join vehicles on shuffles.recording_id = vehicles.recording_id
    cross join internal.draw_settings as settings
)

select
    draws.recording_id,
    draws.penetration,
    draws.draw,
    ranked.vehicle
from ranked
inner join internal.draws as draws
    on
        ranked.recording_id = draws.recording_id
        and ranked.penetration = draws.penetration
        and ranked.shuffle = draws.shuffle
        and floor((ranked.place - 0.5) / (ranked.places * ranked.penetration)) = draws.subset
