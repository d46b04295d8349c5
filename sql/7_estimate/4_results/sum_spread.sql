-- How much the errors of a recording's bins cancel in a sum. Reads the caller's `sums`
-- (recording_id, duration_s, length_m, ...), each over bins that span that time and length, and
-- adds `narrowing`: the sum's 90% interval is that share of the sum of the bins' half-widths.
-- @inline internal.sum_spread
--
-- A bin's error has a lasting part, from the scale and the stretch's level, which no sum averages
-- away. The rest belongs to platoons and waves, and is independent beyond their time and length.
with reaches as (
    select
        120 as platoon_s,
        4000 as platoon_m
)

select
    sums.*,
    sqrt(
        power(coalesce(facts.lasting_share, 1), 2)
        + (1 - power(coalesce(facts.lasting_share, 1), 2))
        / greatest(sums.duration_s / greatest(reaches.platoon_s, grid.bin_duration_ms / 1000), 1)
        / greatest(sums.length_m / reaches.platoon_m, 1)
    ) as narrowing
from sums
cross join reaches
left join internal.estimate_facts as facts on sums.recording_id = facts.recording_id
left join internal.grid as grid on sums.recording_id = grid.recording_id
