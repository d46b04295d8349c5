-- The trips that may lose rows or be cut. Any other is one track as it stands.
-- @table staging.rough_trips
with stopped as (
    select distinct trip_id from staging.stop_verdicts
)

select
    t.trip_id,
    t.gap_ms
from staging.trip_faults as t
left join stopped as s on t.trip_id = s.trip_id
where t.has_repeats or t.has_jumps or t.has_gaps or t.may_turn or s.trip_id is not null
