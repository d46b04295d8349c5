-- Half hours in which a station is at odds with its neighbours or the probes, or copies another.
-- One row per station and half hour.
-- @inline internal.station_odds
--
-- Ramps lie between stations, so real neighbours differ by up to a third. A station is at odds only
-- if it departs further from those on both sides, the same way, and for long.
with limits as (
    select
        0.6 as beside_both,
        -- At the road's end one large ramp could explain more.
        0.4 as beside_one,
        -- The probes take the ramps too, so counts for each probe should agree closely.
        0.77 as per_probe,
        20 as least_probes,
        -- Once a station is known to be at odds, this much shows when.
        0.8 as again,
        -- Of fewer vehicles than this, or at night, the ramps' share is anyone's guess.
        250 as least_vehicles,
        0.25 as least_peak_share,
        -- So many half hours, or two where the probes bear it out.
        3 as odd_slots,
        -- A station that is wrong for this share of the day is not trusted for the rest.
        0.75 as most,
        -- A bottleneck keeps one station slow for hours, but not for six and into light traffic.
        12 as slow_slots,
        -- A loop's mean speed lies above the probes' in a queue, but never far below it.
        0.67 as under_probes,
        2.5 as over_probes,
        7 as least_gap_mps,
        5 as speed_probes,
        -- Stations nearer than this may be one device, listed twice.
        1000 as copy_apart_m
),

sound as (
    select
        *,
        floor(t_ms / 1800000) as slot,
        case when fault is null then flow_vps end as sound_vps,
        case when fault is null and speed_fault is null then speed_mps end as sound_mps
    from internal.station_faults
),

slots as (
    select
        recording_id,
        station_no,
        slot,
        min(x_m) as x_m,
        round(avg(sound_vps), 9) as flow_vps,
        round(avg(sound_mps), 9) as speed_mps,
        sum(sound_vps * lasts_s) as vehicles,
        sum(case when sound_vps is not null then lasts_s end) as counted_s,
        sum(case when sound_vps is not null then probes end) as probes,
        sum(case when sound_mps is not null then passes end) as passes,
        sum(sound_mps * passes) as own_mps_sum,
        sum(case when sound_mps is not null then probe_mps * passes end) as probe_mps_sum,
        -- The same for two stations only if their counts are, one by one.
        case
            when count(distinct sound_vps) >= 4
                then round(sum(sound_vps * sqrt(t_ms - slot * 1800000 + 1)), 6)
        end as fingerprint
    from sound
    group by recording_id, station_no, slot
),

twins as (
    select
        *,
        case when fingerprint is not null then max(x_m) over same - min(x_m) over same else 0 end
            as twins_apart_m
    from slots
    where flow_vps is not null
    window same as (partition by recording_id, slot, fingerprint)
),

counting as (
    select
        twins.*,
        case when twins.probes >= limits.least_probes then twins.vehicles / twins.probes end
            as per_probe,
        -- A source fills its gaps that way. But where many stations agree, all the data is made.
        twins.twins_apart_m > limits.copy_apart_m
        and avg(case when twins.twins_apart_m > 0 then 1 else 0 end)
            over (partition by twins.recording_id, twins.slot)
        <= 0.25 as copied
    from twins
    cross join limits
),

-- At an end of the road, the next two stations stand in for those on both sides.
flanked as (
    select
        *,
        lag(flow_vps) over road is null or lead(flow_vps) over road is null as at_end,
        coalesce(lag(flow_vps) over road, lead(flow_vps, 2) over road) as one_vps,
        coalesce(lead(flow_vps) over road, lag(flow_vps, 2) over road) as other_vps,
        coalesce(lag(per_probe) over road, lead(per_probe, 2) over road) as one_per_probe,
        coalesce(lead(per_probe) over road, lag(per_probe, 2) over road) as other_per_probe,
        median(flow_vps) over (
            partition by recording_id, slot, copied order by station_no
            rows between 2 preceding and 2 following
        ) as local_vps
    from counting
    window road as (partition by recording_id, slot, copied order by station_no)
),

-- Ratios are under 1 for a station that departs, whether it counts too few or too many.
departures as (
    select
        *,
        flow_vps < least(one_vps, other_vps) as low,
        least(one_vps, other_vps) * counted_s as expected,
        greatest(flow_vps, least(one_vps, other_vps))
        / nullif(max(least(one_vps, other_vps)) over (partition by recording_id, station_no), 0)
            as peak_share,
        case
            when flow_vps > 0 and one_vps > 0 and other_vps > 0
                then least(
                    flow_vps / least(one_vps, other_vps), greatest(one_vps, other_vps) / flow_vps
                )
        end as ratio,
        -- A sound station between two faulty ones still agrees with most of the five around it.
        least(flow_vps, local_vps) / nullif(greatest(flow_vps, local_vps), 0) as local_ratio,
        case when per_probe > 0 and one_per_probe > 0 and other_per_probe > 0 then least(
            per_probe / least(one_per_probe, other_per_probe),
            greatest(one_per_probe, other_per_probe) / per_probe
        ) end as probe_ratio
    from flanked
),

odd_counts as (
    select
        own.recording_id,
        own.station_no,
        own.slot,
        own.low,
        own.expected >= limits.least_vehicles and own.peak_share >= limits.least_peak_share
        and own.ratio is not null as testable,
        own.ratio < limits.again and own.local_ratio < limits.again as departs,
        case
            when own.expected < limits.least_vehicles then false
            when own.peak_share < limits.least_peak_share then false
            when own.local_ratio >= limits.again then false
            when own.probe_ratio >= limits.per_probe then false
            -- Probes that end at a station make it seem to count too many, but never too few.
            when own.probe_ratio < case when own.low then 1 else limits.beside_both end
                then own.ratio < limits.again
            else own.ratio < case when own.at_end then limits.beside_one else limits.beside_both end
        end as odd,
        own.probe_ratio is not null as probed,
        own.probes >= limits.least_probes and own.probes > 1.5 * own.vehicles as outnumbered,
        own.copied
    from departures as own
    cross join limits
),

tallies as (
    select
        *,
        count(*) over whole as slots,
        count_if(copied) over whole as copied_slots,
        count_if(testable) over whole as testable_slots,
        count_if(odd) over whole as odd_slots,
        bool_or(probed) over whole as ever_probed,
        count_if(odd) over alike as odd_alike,
        count_if(odd and probed) over alike as probed_alike,
        count_if(departs and testable) over alike as departing_alike
    from odd_counts
    window
        whole as (partition by recording_id, station_no),
        alike as (partition by recording_id, station_no, low)
),

count_verdicts as (
    select
        own.recording_id,
        own.station_no,
        own.slot,
        case
            when
                own.copied_slots >= limits.odd_slots
                and (own.copied or own.copied_slots > limits.most * own.slots)
                then 'a copy of another station'
            when own.outnumbered then 'fewer vehicles than probes'
            when
                (
                    own.departs and own.odd_alike + own.probed_alike / 2 >= limits.odd_slots
                    and own.odd_alike >= own.departing_alike / 2
                )
                or own.odd_slots > limits.most * nullif(own.testable_slots, 0)
                then
                    'counts at odds with its neighbours'
                    || case when own.ever_probed then ' and the probes' else '' end
        end as fault
    from tallies as own
    cross join limits
),

timing as (
    select
        *,
        own_mps_sum / nullif(passes, 0) as own_mps,
        probe_mps_sum / nullif(passes, 0) as probe_mps,
        coalesce(lag(speed_mps) over road, lead(speed_mps, 2) over road) as one_mps,
        coalesce(lead(speed_mps) over road, lag(speed_mps, 2) over road) as other_mps,
        coalesce(
            flow_vps < max(flow_vps) over (partition by recording_id, station_no) / 2, true
        ) as light
    from slots
    where speed_mps is not null
    window road as (partition by recording_id, slot order by station_no)
),

odd_speeds as (
    select
        own.*,
        own.passes >= limits.speed_probes
        and abs(own.own_mps - own.probe_mps) > limits.least_gap_mps
        and (
            own.own_mps < limits.under_probes * own.probe_mps
            or own.own_mps > limits.over_probes * own.probe_mps
        ) as disputed,
        own.passes >= limits.speed_probes as probed,
        own.speed_mps < limits.beside_both * own.one_mps
        and own.speed_mps < limits.beside_both * own.other_mps as slow
    from timing as own
    cross join limits
),

speed_verdicts as (
    select
        own.recording_id,
        own.station_no,
        own.slot,
        case
            when
                own.disputed and count_if(own.disputed) over whole >= least(2, count(*) over whole)
                then 'speeds at odds with the probes'
            when
                own.slow and not own.probed
                and (
                    count_if(own.slow and own.disputed) over whole >= 2
                    or (
                        count_if(own.slow) over whole >= limits.slow_slots
                        and count_if(own.slow and own.light) over whole >= limits.odd_slots
                    )
                )
                then 'speeds at odds with its neighbours'
        end as speed_fault
    from odd_speeds as own
    cross join limits
    window whole as (partition by own.recording_id, own.station_no)
)

select
    slots.recording_id,
    slots.station_no,
    slots.slot * 1800000 as slot_ms,
    counts.fault,
    speeds.speed_fault
from slots
left join count_verdicts as counts
    on
        slots.recording_id = counts.recording_id and slots.station_no = counts.station_no
        and slots.slot = counts.slot
left join speed_verdicts as speeds
    on
        slots.recording_id = speeds.recording_id and slots.station_no = speeds.station_no
        and slots.slot = speeds.slot
