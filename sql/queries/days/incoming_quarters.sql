-- The quarters of an hour in which each file has rows at each site. NULL where it has no clock.
select
    site,
    file_id,
    floor(utc_ms / $quarter_ms)::bigint as quarter_no,
    count(*) as row_count,
    min(utc_ms) as first_ms,
    max(utc_ms) as last_ms
from incoming.rows
group by site, file_id, floor(utc_ms / $quarter_ms)::bigint
order by file_id, quarter_no, site
