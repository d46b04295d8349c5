-- The names that begin or end with a site's own.
update internal.recordings set recording = $new || substr(recording, length($old) + 1);

update internal.remembered set name = 'road:' || $new
where name = 'road:' || $old;
