-- Every figure of the paper that this site has too.
select
    measure,
    -- Among the constants, a is not the acceleration.
    case when measure = 'calibration_si' then upper(subject) else subject end as subject,
    period,
    sampling_period_s,
    100 * penetration as penetration_pct,
    paper_value,
    your_value,
    difference
from paper_comparison
where site = $site and your_value is not null and not list_contains($bounded, subject)
order by measure asc, subject asc, period asc, sampling_period_s asc, penetration desc
