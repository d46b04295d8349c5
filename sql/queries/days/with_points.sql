-- Each day of each site, with the points that it had when it was last estimated.
select
    d.site,
    d.date,
    sum(r.points)::bigint as points,
    bool_or(d.stale) as stale,
    bool_or(d.shed) as shed
from internal.days as d
inner join internal.recordings as r on d.recording_id = r.recording_id
group by d.site, d.date
