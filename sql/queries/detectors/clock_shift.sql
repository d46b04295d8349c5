-- By how many hours the detectors' clock seems to run ahead of the probes', for each of the
-- recordings $ids where it does.
with slots as (
    select
        recording_id,
        station_no,
        t_ms // 900000 as slot,
        avg(flow_vps) as flow_vps,
        1000 * sum(probes) / sum(until_ms - t_ms) as probes_ps
    from internal.screened_readings
    where recording_id in (select unnest($ids)) and flow_vps is not null
    group by recording_id, station_no, slot
),

road as (
    select
        recording_id,
        slot,
        avg(flow_vps) as flow_vps,
        avg(probes_ps) as probes_ps
    from slots
    group by recording_id, slot
),

probed as (
    select
        *,
        slot between min(slot) filter (probes_ps > 0) over own + 1
        and max(slot) filter (probes_ps > 0) over own - 1 as inside
    from road
    window own as (partition by recording_id)
),

shifts as (
    select unnest(range(-12, 13)) as hours
),

fits as (
    select
        probes.recording_id,
        shifts.hours,
        count(*) as slots,
        corr(probes.probes_ps, counts.flow_vps) as fit
    from probed as probes
    cross join shifts
    inner join road as counts
        on
            probes.recording_id = counts.recording_id
            and counts.slot = probes.slot + 4 * shifts.hours
    where probes.inside
    group by probes.recording_id, shifts.hours
    having isfinite(fit)
),

-- The probes' numbers rise and fall with the counts far better at another hour. It takes three
-- hours of both to tell.
by_counts as (
    select
        other.recording_id,
        arg_max(other.hours, other.fit) as hours
    from fits as other
    inner join fits as same on other.recording_id = same.recording_id and same.hours = 0
    where
        other.slots >= greatest(10, 0.75 * same.slots) and other.fit > 0.85
        and 1 - other.fit < (1 - same.fit) / 2 and other.fit > same.fit + 0.03
    group by other.recording_id
),

spans as (
    select
        readings.recording_id,
        min(readings.t_ms) as from_ms,
        max(readings.until_ms) as until_ms
    from internal.screened_readings as readings
    where readings.recording_id in (select unnest($ids))
    group by readings.recording_id
),

probe_spans as (
    select
        recording_id,
        t_min_ms as from_ms,
        t_max_ms as until_ms,
        true as whole
    from internal.recordings
    where
        recording_id in (select unnest($ids)) and start_time is not null
        and recording_id not in (select days.recording_id from internal.days as days)
    union all
    select
        recording_id,
        min(t_ms) as from_ms,
        max(t_ms) as until_ms,
        false as whole
    from internal.day_rows
    where
        recording_id between $first_id and $last_id and recording_id in (select unnest($ids))
        and not borrowed
    group by recording_id
),

-- Or the detectors miss part of the probes' time, and would cover it all at another hour.
by_spans as (
    select
        spans.recording_id,
        arg_min(shifts.hours, abs(shifts.hours)) as hours
    from spans
    inner join probe_spans as probes on spans.recording_id = probes.recording_id
    cross join shifts
    where
        spans.from_ms - 3600000 * shifts.hours <= probes.from_ms + 600000
        and spans.until_ms - 3600000 * shifts.hours >= probes.until_ms - 600000
        -- The rest of a day may be yet to come, so there only two spans of one length tell.
        and (
            probes.whole
            or abs((spans.until_ms - spans.from_ms) - (probes.until_ms - probes.from_ms)) < 1200000
            and spans.from_ms < probes.until_ms - 600000
            and probes.from_ms < spans.until_ms - 600000
        )
    group by spans.recording_id
)

select
    recordings.recording,
    coalesce(by_counts.hours, by_spans.hours) as hours,
    by_counts.hours is not null as by_counts
from internal.recordings as recordings
left join by_counts on recordings.recording_id = by_counts.recording_id
left join by_spans on recordings.recording_id = by_spans.recording_id
where coalesce(by_counts.hours, by_spans.hours) != 0
order by recordings.recording
