-- How far each link starts beyond the one before it, and how many crossings show it.
with shifts as (
    select
        *,
        count(lane_shift) over (partition by site, from_link, to_link, lane_shift) as alike
    from held.crossings
)

select
    site,
    from_link,
    to_link,
    -- With no measure of the distance driven, a link ends where vehicles were last seen on it.
    coalesce(median(leave_m + driven_m - enter_m), max(leave_m)) as gap_m,
    5 + median(dt_s) + 2 * coalesce(mad(leave_m + driven_m - enter_m), 0) as slack_m,
    -- Most vehicles keep their lane. One or two may just have changed it, unless steps are short.
    case
        when max(alike) >= 3 or (max(alike) > 0 and median(dt_s) <= 0.5)
            then first(lane_shift order by alike desc, abs(lane_shift) asc, lane_shift asc)
        else 0
    end as lane_shift,
    median(leave_m) as leave_m,
    median(enter_m) as enter_m,
    count(*) as crossings
from shifts
group by site, from_link, to_link
order by site, from_link, to_link
