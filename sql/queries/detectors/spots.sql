-- Each different thing that a file says of where its rows were measured.
create temp table detector_spots as
select
    row_number() over (order by file_id, min(row_no)) as spot_no,
    file_id,
    lane,
    station,
    x_m,
    lat,
    lon,
    road,
    direction,
    kind
from detector_rows
where problem is null
group by file_id, lane, station, x_m, lat, lon, road, direction, kind;

select *
from detector_spots
order by spot_no;
