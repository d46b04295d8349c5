-- Deletes the points of all but the latest $days days. A date in the future is a faulty clock's,
-- and must not make the real days look old.
create temporary table last_shed as
select least(max(date), $today::date) - $days as date from internal.days;

delete from internal.day_rows
where date <= (select s.date from last_shed as s);

update internal.days set shed = true
where date <= (select s.date from last_shed as s) and not shed
returning date;
