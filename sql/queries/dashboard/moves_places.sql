-- What all the traffic emits on each kilometre of road, by MOVES. Positions are the file's.
select
    replace(bins.unit, 'g', 'kg') as unit,
    recordings.direction * (bins.x_start_m + layout.bin_length_m / 2) / 1000 as position_km,
    sum(if(bins.unit = 'g', 1, 1000) * bins.rate * layout.bin_duration_s / layout.bin_length_m)
        as amount_per_km
from moves_emissions as bins
inner join bin_layout as layout on bins.recording = layout.recording
inner join recordings on bins.recording = recordings.recording
where bins.recording = $recording and bins.pollutant = $pollutant
group by all
order by position_km
