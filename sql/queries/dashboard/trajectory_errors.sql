-- Error along trajectories, with one standard deviation over vehicles, beside the paper's.
with figures as (
    select
        'This site' as series,
        quantity,
        sampling_period_s,
        mean_pct,
        sd_pct
    from lagrangian_errors
    where site = $site and mean_pct is not null and not list_contains($bounded, quantity)
    union all
    select
        'The paper' as series,
        subject as quantity,
        sampling_period_s,
        max(paper_value) filter (where measure = 'vehicle_error_pct') as mean_pct,
        max(paper_value) filter (where measure = 'vehicle_error_sd_pct') as sd_pct
    from paper_figures
    where measure in ('vehicle_error_pct', 'vehicle_error_sd_pct')
    group by subject, sampling_period_s
)

select
    *,
    greatest(mean_pct - coalesce(sd_pct, 0), 0) as low_pct,
    mean_pct + coalesce(sd_pct, 0) as high_pct
from figures
order by series desc, sampling_period_s asc, quantity asc
