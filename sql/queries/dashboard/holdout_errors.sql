-- What `probewave validate` found on a site.
select * from holdout_errors
where site = $site
order by quantity desc
