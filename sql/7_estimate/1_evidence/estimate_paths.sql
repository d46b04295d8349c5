-- The paths of the probes given to `estimate`, cut at the edges of the bins. One row per piece.
-- Pieces before midnight have a negative t_bin. A trip that begins or ends on the road adds 1 to
-- `trip_ends` there.
-- @inline internal.estimate_paths
with limits as (
    select
        -- With reports this far apart, a straight line between them blurs the edge of a queue.
        8 as sparse_s,
        -- How far the speed at either end of such a step leans to that of the step beyond it.
        0.7 as lean
),

tracks as (
    select
        tracks.track_id,
        tracks.recording_id,
        tracks.t_ms,
        tracks.x_m,
        inputs.period_s >= limits.sparse_s as sparse,
        inputs.from_x_m,
        inputs.from_x_m + inputs.x_bins * inputs.bin_length_m as to_x_m,
        inputs.overhang_m,
        inputs.from_ms,
        inputs.from_ms + inputs.t_bins * inputs.bin_duration_ms as to_ms,
        inputs.lead_bins,
        inputs.lead_bins * inputs.bin_duration_ms as lead_ms
    from internal.truth_tracks as tracks
    inner join internal.estimate_inputs as inputs on tracks.recording_id = inputs.recording_id
    cross join limits
),

-- The steps of other tracks are in internal.track_bins already.
steps as (
    select
        track_id,
        unnest(t_ms[1:len(t_ms) - 1]) as t0_ms,
        unnest(t_ms[2:len(t_ms)]) as t1_ms,
        unnest(x_m[1:len(x_m) - 1]) as x0_m,
        unnest(x_m[2:len(x_m)]) as x1_m
    from tracks
    where sparse or (lead_bins > 0 and t_ms[1] < from_ms)
),

speeds as (
    select
        *,
        (x1_m - x0_m) / (t1_ms - t0_ms) as v,
        lag((x1_m - x0_m) / (t1_ms - t0_ms)) over trip as v_before,
        lead((x1_m - x0_m) / (t1_ms - t0_ms)) over trip as v_after
    from steps
    window trip as (partition by track_id order by t0_ms)
),

-- A step whose speed lies between its neighbours' is driven first as the one, then as the other.
bends as (
    select
        speeds.*,
        (speeds.t1_ms - speeds.t0_ms) * case
            when (speeds.v_before - speeds.v) * (speeds.v - speeds.v_after) > 1e-18
                then
                    0.001 + 0.998 * (speeds.v - speeds.v_after)
                    / (speeds.v_before - speeds.v_after)
            else 0.5
        end as first_ms,
        case
            when (speeds.v_before - speeds.v) * (speeds.v - speeds.v_after) > 1e-18
                then speeds.v + limits.lean * (speeds.v_before - speeds.v)
            else speeds.v
        end as first_v
    from speeds
    cross join limits
),

tips as (
    select
        track_id,
        t_ms[1] as tip_ms,
        x_m[1] as tip_m,
        t_ms[1] - t_ms[2] as step_ms,
        x_m[1] - x_m[2] as step_m,
        2 * t_ms[1] - t_ms[2] <= from_ms - lead_ms as out_of_time,
        2 * x_m[1] - x_m[2] <= from_x_m + overhang_m as off_road,
        from_x_m - x_m[1] as to_edge_m
    from tracks
    union all
    select
        track_id,
        t_ms[len(t_ms)] as tip_ms,
        x_m[len(t_ms)] as tip_m,
        t_ms[len(t_ms)] - t_ms[len(t_ms) - 1] as step_ms,
        x_m[len(t_ms)] - x_m[len(t_ms) - 1] as step_m,
        2 * t_ms[len(t_ms)] - t_ms[len(t_ms) - 1] >= to_ms as out_of_time,
        2 * x_m[len(t_ms)] - x_m[len(t_ms) - 1] >= to_x_m - overhang_m as off_road,
        to_x_m - x_m[len(t_ms)] as to_edge_m
    from tracks
),

-- A path goes on to the grid's edge if one more step takes it there, as in the sampling study.
-- Otherwise it joined or left the road, on average half a step beyond its report.
extended as (
    select
        *,
        case
            when off_road and abs(step_m) > abs(step_ms) / 1000 then greatest(to_edge_m / step_m, 1)
            when off_road or out_of_time then 1
            else 0.5
        end as reach
    from tips
),

lines as (
    select
        track_id,
        unnest([t0_ms::double, t0_ms + first_ms]) as start_ms,
        unnest([x0_m, x0_m + first_ms * first_v]) as start_m,
        unnest([t0_ms + first_ms, t1_ms::double]) as end_ms,
        unnest([x0_m + first_ms * first_v, x1_m]) as end_m,
        false as is_tip,
        false as is_end
    from bends
    union all
    select
        track_id,
        tip_ms + reach * least(step_ms, 0) as start_ms,
        tip_m + reach * case when step_ms < 0 then step_m else 0 end as start_m,
        tip_ms + reach * greatest(step_ms, 0) as end_ms,
        tip_m + reach * case when step_ms > 0 then step_m else 0 end as end_m,
        true as is_tip,
        not off_road and not out_of_time as is_end
    from extended
),

shifts as (
    select unnest([0, 1]) as early
),

-- What lies before the grid's start is moved onto it to be cut, and then moved back.
segments as (
    select
        lines.track_id,
        tracks.recording_id,
        lines.start_ms + shifts.early * tracks.lead_ms as t0_ms,
        lines.start_m as x0_m,
        lines.end_ms + shifts.early * tracks.lead_ms as t1_ms,
        lines.end_m as x1_m,
        lines.is_end,
        shifts.early * tracks.lead_bins as moved_bins
    from lines
    inner join tracks on lines.track_id = tracks.track_id
    cross join shifts
    where
        (shifts.early = 0 and (tracks.sparse or lines.is_tip))
        or (shifts.early = 1 and tracks.lead_bins > 0 and lines.start_ms < tracks.from_ms)
)

select
    track_id,
    recording_id,
    t_bin - moved_bins as t_bin,
    x_bin,
    time_s,
    distance_m,
    case when is_end then inside else 0 end as trip_ends
from internal.clipped_segments
where moved_bins = 0 or t_bin < moved_bins
union all
select
    parts.track_id,
    tracks.recording_id,
    parts.t_bin,
    parts.x_bin,
    parts.time_s,
    parts.distance_m,
    0::double as trip_ends
from internal.track_bins as parts
inner join tracks on parts.track_id = tracks.track_id
where not tracks.sparse
