-- The verdict on each detector station, for each day or other recording.
-- @view detector_health
-- @column station: Its ID in the file, if it has one.
-- @column date: The local date on which the recording starts. NULL where the data has no clock.
-- @column status: good; partial if some readings were set aside, or over a tenth of the time has
--   none; bad if under a quarter of the readings are sound.
-- @column reason: Its commonest fault, and how many readings have it. NULL if it is good.
-- @column readings: Intervals that its files have a row for.
-- @column sound_readings: Those that are used in whole.
with faults as (
    select
        recording_id,
        station_no,
        min(station) as station,
        min(x_m) as x_m,
        fault,
        count(*) as readings,
        sum(until_ms - t_ms) as lasts_ms,
        min(t_ms) as from_ms,
        max(until_ms) as until_ms
    from internal.screened_readings
    group by recording_id, station_no, fault
),

ranked as (
    select
        *,
        row_number() over (
            partition by recording_id, station_no order by fault is null, readings desc, fault asc
        ) as place,
        -- The time in which any station reports.
        max(until_ms) over (partition by recording_id)
        - min(from_ms) over (partition by recording_id) as span_ms
    from faults
),

stations as (
    select
        recording_id,
        min(station) as station,
        min(x_m) as x_m,
        sum(readings)::bigint as readings,
        sum(case when fault is null then readings else 0 end)::bigint as sound_readings,
        sum(case when fault is null then lasts_ms else 0 end) / max(span_ms) as covered,
        count_if(fault != 'no value') as kinds,
        count(fault) - 1 as other_kinds,
        max(case when place = 1 then fault end) as fault,
        max(case when place = 1 then readings end) as faulty
    from ranked
    group by recording_id, station_no
),

judged as (
    select
        *,
        case
            when sound_readings < readings / 4 then 'bad'
            when kinds > 0 or covered < 0.9 then 'partial'
            else 'good'
        end as status
    from stations
)

select
    recordings.site,
    judged.station,
    judged.x_m,
    epoch_ms(clocks.start_ms + clocks.offset_ms + case
        when days.date is null then recordings.t_min_ms else 0
    end)::date as date,
    judged.status,
    case
        when judged.status = 'good' then null
        when judged.fault is null
            then 'no reading for ' || round(100 - 100 * judged.covered)::integer || '% of the time'
        else
            judged.fault || ', in ' || judged.faulty || ' of ' || judged.readings || ' readings'
            || case when judged.other_kinds > 0 then ', and other faults' else '' end
    end as reason,
    recordings.recording,
    recordings.direction,
    judged.readings,
    judged.sound_readings
from judged
inner join internal.recordings as recordings on judged.recording_id = recordings.recording_id
left join internal.local_clocks as clocks on judged.recording_id = clocks.recording_id
left join internal.days as days on judged.recording_id = days.recording_id
