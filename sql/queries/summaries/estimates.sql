-- What the summary says of each of the recordings $ids, the largest first.
select
    s.*,
    v.mean_speed_mps as travel_speed_mps,
    b.from_x_m,
    b.to_x_m,
    b.from_time_s,
    b.to_time_s,
    b.bin_length_m,
    b.bin_duration_s,
    r.simulated,
    m.truth,
    c.time_zone,
    epoch_ms(c.start_ms + c.offset_ms + (1000 * b.from_time_s)::bigint) as from_local,
    epoch_ms(c.start_ms + c.later_offset_ms + (1000 * b.to_time_s)::bigint) as to_local
from estimate_summary as s
inner join bin_layout as b on s.recording = b.recording
inner join internal.recordings as r on s.recording = r.recording
left join internal.recording_speeds as v on r.recording_id = v.recording_id
cross join internal.model_settings as m
left join internal.local_clocks as c on r.recording_id = c.recording_id
where r.recording_id in (select unnest($ids))
order by s.bins desc, s.recording asc
