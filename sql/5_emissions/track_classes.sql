-- The kind of vehicle in class_models that each track counts as. One row per track.
-- Motorcycles and vehicles of no known class count as cars.
-- @inline internal.track_classes
select
    track_id,
    case when vehicle_class in ('truck', 'bus', 'bicycle') then vehicle_class else 'car' end as kind
from internal.track_ends
