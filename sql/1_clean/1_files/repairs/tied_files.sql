-- Files in whose first rows vehicles are often in several places at one time.
-- @table staging.tied_files
with limits as (
    select
        -- Enough to see each vehicle twice, and few enough to cost a large file nothing.
        20000 as first_rows,
        0.01 as least_tied_share
),

stamps as (
    select
        r.file_id,
        min(r.x_m) < max(r.x_m) as is_tied
    from staging.rows as r
    inner join staging.files as f on r.file_id = f.file_id
    cross join limits as l
    where r.row_no <= l.first_rows and not f.numbered and not f.anonymous
    group by r.file_id, r.site, r.recording, r.vehicle, r.t_ms
)

select s.file_id
from stamps as s
cross join limits as l
group by s.file_id
having count(case when s.is_tied then 1 end) >= min(l.least_tied_share) * count(*)
