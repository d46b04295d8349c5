-- What the summary says of each of the days $ids, by road and then by date.
select
    d.site,
    d.direction,
    d.date,
    d.time_zone,
    r.simulated,
    r.vehicles,
    b.bins,
    b.bin_length_m,
    b.bin_duration_s,
    least(d.direction * b.from_x_m, d.direction * b.to_x_m) as low_m,
    greatest(d.direction * b.from_x_m, d.direction * b.to_x_m) as high_m,
    epoch_ms(
        d.start_ms + (1000 * b.from_time_s)::bigint
        + case when 1000 * b.from_time_s >= c.change_ms then c.later_offset_ms else c.offset_ms end
    ) as from_local,
    epoch_ms(
        d.start_ms + (1000 * b.to_time_s)::bigint
        + case when 1000 * b.to_time_s >= c.change_ms then c.later_offset_ms else c.offset_ms end
    ) as to_local,
    s.scale,
    m.mean_speed_mps,
    m.delay_per_vehicle_s,
    m.delay_vehicle_hours,
    m.delay_vehicle_hours_low,
    m.delay_vehicle_hours_high,
    m.vehicle_km,
    m.co2_kg,
    t.trucks_from
from internal.days as d
inner join internal.recordings as r on d.recording_id = r.recording_id
inner join internal.local_clocks as c on d.recording_id = c.recording_id
inner join bin_layout as b on r.recording = b.recording
inner join estimate_summary as s on r.recording = s.recording
left join corridor_days as m on d.site = m.site and d.direction = m.direction and d.date = m.date
left join moves_totals as t on r.recording = t.recording and t.pollutant = 'CO2'
where d.recording_id in (select unnest($ids))
order by d.site asc, d.direction desc, d.date asc
