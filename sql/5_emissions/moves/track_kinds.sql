-- What each track counts as in MOVES. One row per track and kind, car or truck.
--
-- Buses count as trucks and motorcycles as cars; bicycles have no row. A vehicle of no known class
-- is part car and part truck, by --truck-share.
-- @inline internal.track_kinds
with mixed as (
    select
        ends.track_id,
        case
            when ends.vehicle_class in ('truck', 'bus') then 1::double
            when ends.vehicle_class is null then coalesce(settings.truck_share, 0)
            else 0::double
        end as truck
    from internal.track_ends as ends
    cross join internal.moves_settings as settings
    where ends.vehicle_class is distinct from 'bicycle'
),

split as (
    select
        track_id,
        unnest(['car', 'truck']) as kind,
        unnest([1 - truck, truck]) as weight
    from mixed
)

select * from split
where weight > 0
