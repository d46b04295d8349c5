-- What decides which pages a daily database has.
select
    (select count(*) from internal.days) > 0 as has_days,
    exists(select 1 from internal.detector_readings) as has_detectors,
    (select count_if(name like 'road:%') from internal.remembered) > 0
    or (select count(start_lat) from internal.segments) > 0
    or (select count(lat) from internal.stations) > 0 as has_coordinates
