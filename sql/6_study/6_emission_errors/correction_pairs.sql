-- The points that a correction is fitted to: road_emissions with its site, shuffle and half.
-- @inline internal.correction_pairs
select
    recordings.site,
    series.emission_id,
    series.truth,
    series.sampling_period_ms,
    series.penetration,
    series.draw,
    draws.shuffle,
    case when 2 * series.t_bin < grid.t_bins then 1 else 2 end as half,
    series.estimated_rate,
    series.true_rate
from internal.road_emissions as series
inner join internal.recordings as recordings on series.recording_id = recordings.recording_id
inner join internal.grid as grid on series.recording_id = grid.recording_id
inner join internal.draws as draws
    on
        series.recording_id = draws.recording_id
        and series.penetration = draws.penetration
        and series.draw = draws.draw
where series.true_rate > 0
