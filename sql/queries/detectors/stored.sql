-- What each file from $first_id on gave.
select
    file_id,
    count(distinct concat(station, ' at ', round(x_m / 10))) as stations,
    median(until_ms - t_ms) / 1000 as interval_s,
    count(flow_vps) > 0 as has_flow,
    count(speed_mps) > 0 as has_speed,
    list(distinct recording_id) as recording_ids
from internal.detector_readings
where file_id >= $first_id
group by file_id
order by file_id
