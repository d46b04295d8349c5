-- Each detector station on each day, at the file's own positions.
select
    date,
    coalesce(station, 'unnamed') as station,
    direction * x_m / 1000 as place_km,
    status,
    reason
from detector_health
where site = $site and direction = $direction and date between $first_date and $last_date
order by date desc, status = 'bad' desc, x_m asc, station asc
