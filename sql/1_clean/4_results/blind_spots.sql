-- The blind stretches of the new recordings, for a warning. One row per stretch.
-- @table staging.blind_spots
with limits as (
    -- Tracks that merely change their ID lose a step.
    select 10 as least_m
),

spans as (
    select
        r.recording_id,
        m.first_ms,
        m.last_ms,
        least(r.direction * m.low_x_m, r.direction * m.high_x_m) as first_x_m,
        greatest(r.direction * m.low_x_m, r.direction * m.high_x_m) as last_x_m
    from staging.recording_members as m
    inner join staging.recordings as r on m.island = r.island
    where r.traffic = 'complete'
)

select
    d.recording_id,
    min(d.from_x_m) as from_x_m,
    max(d.to_x_m) as to_x_m,
    max(d.share) as share
from internal.coverage_dips as d
cross join limits as l
group by d.recording_id, d.dip
having sum(d.to_x_m - d.from_x_m) >= min(l.least_m)
