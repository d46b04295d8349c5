-- This database's results beside those that Piccoli, Han, Friesz, Yao and Tang (2015) published for
-- NGSIM I-80, in Transportation Research Part C 52. They can only be expected to agree on the same
-- files. Density is the paper's here: vehicles seen in a bin ÷ its length.
-- @title Comparison with the paper
-- @schedule 0 6 1 * *
-- @for recordings
-- @param site text = null: Only this site.
-- @param period_s number = 1: Seconds between reports: 1, 2 or 3.
-- @param paper_period text = '16:00-16:15': The paper's recording; or 17:00-17:15, or 17:15-17:30.
-- @column penetration_pct: Vehicles that report (%)
-- @column error_pct: Mean error (%)
-- @column paper_value: Paper
-- @column your_value: Here

-- Where a recording looks like a subset of the traffic, its bins are no truth to compare on.
-- @table compared
with subjects (subject, label, place) as (
    values
    ('v', 'Speed', 1),
    ('a', 'Acceleration', 2),
    ('rho1', 'Density, Method 1', 3),
    ('rho2', 'Density, Method 2', 4),
    ('rho3', 'Density, Method 3', 5),
    ('q1', 'Deviation, Method 1', 6),
    ('q3', 'Deviation, Method 3', 7),
    ('hc', 'HC (VT-Micro)', 8),
    ('power', 'Power demand', 9),
    ('ptm1', 'Method 1', 1),
    ('lwr', 'LWR', 2)
),

-- Where truth and probes are both held at a bound they agree, which is no sign of accuracy.
bounded as (
    select
        site,
        unnest(['rho', 'q']) || right(method, 1) as subject
    from bounds_applied
    where method like 'ptm%'
    group by site, method
    having max(bounded_pct) > 90
)

select
    figures.*,
    subjects.label,
    subjects.place,
    100 * figures.penetration as penetration_pct
from paper_comparison as figures
left join subjects on figures.subject = subjects.subject
anti join bounded on figures.site = bounded.site and figures.subject = bounded.subject
where
    figures.your_value is not null
    and figures.site = coalesce($site, figures.site)
    and (
        figures.measure = 'vehicle_error_pct'
        or figures.site not in (
            select recordings.site from recordings
            where recordings.traffic = 'suspect'
        )
    );

-- One row for the paper's figure and one for this database's, as the charts need them.
-- @table sides
select
    *,
    unnest(['here', 'paper']) as side,
    unnest([your_value, paper_value])::decimal(18, 2) as error_pct
from compared;

-- @query Error along a trajectory
-- A vehicle's mean absolute error ÷ its mean absolute true value, when it reports only every
-- $period_s s. Methods 1 to 3 are the paper's ways to infer density from one vehicle's motion, and
-- with it the deviation: how far traffic is from its usual speed at that density. As in the paper,
-- density is scored as its distance from jam density. Method 3 is scored only on fast stretches.
-- No method is scored where most speeds are beyond the range of its constants.
-- @chart bar x=quantity y=error_pct color=source panel=site
-- @show chart
-- @empty This needs a `period_s` of 1, 2 or 3, and trajectories recorded at least that often.
--   Speed reports that name no vehicle have none.
select
    site,
    label as quantity,
    side as source,
    error_pct
from sides
where measure = 'vehicle_error_pct' and sampling_period_s = $period_s
order by site, place, side;

-- @query The same at each sampling period
-- @pivot across=sampling value=error_pct
-- @column sampling: Time between reports, and source
-- @empty
select
    site,
    label as quantity,
    format('{:g} s, {}', sampling_period_s, side) as sampling,
    error_pct
from sides
where measure = 'vehicle_error_pct'
order by site, place, sampling_period_s, side;

-- @query Error in density
-- Mean relative error over the bins that hold a report, at $period_s s; the paper's is for
-- $paper_period. LWR is the classic model, in which density follows from speed alone. Here it
-- differs so little from Method 1 that one line may hide the other.
-- @chart line x=penetration_pct y=error_pct color=estimator panel=site log=x
-- @pivot across=penetration_pct value=error_pct
-- @empty This needs a recording of every vehicle that could be calibrated, and a `period_s` and
--   `paper_period` that the paper has. Probes alone have no truth to be compared with.
select
    site,
    label || ', ' || side as estimator,
    penetration_pct,
    error_pct
from sides
where measure = 'density_error_pct' and sampling_period_s = $period_s and period = $paper_period
order by site asc, place asc, side asc, penetration_pct desc;

-- @query Error in HC emission
-- Hydrocarbons (VT-Micro) emitted by all the traffic, as estimated from the probes: in single bins,
-- and for the whole road before and after the correction by regression.
-- @pivot across=penetration_pct value=error_pct
-- @empty This needs a recording of every vehicle that could be calibrated, with HC among its
--   `--pollutants`, and a `period_s` that the paper has.
with measures (measure, label, place) as (
    values
    ('emission_error_pct', 'Bins', 1),
    ('uncorrected_error_pct', 'Whole road', 2),
    ('corrected_error_pct', 'Whole road corrected', 3)
)

select
    sides.site,
    measures.label || ', ' || sides.side as estimate,
    sides.penetration_pct,
    sides.error_pct
from sides
inner join measures on sides.measure = measures.measure
where sides.sampling_period_s = $period_s
order by sides.site asc, measures.place asc, sides.side asc, sides.penetration_pct desc;

-- @query The model's constants
-- In v = (A + B·deviation)·(jam density − density), over all lanes.
-- @empty No site has constants fitted to its own data. That needs every vehicle, and congestion;
--   the table `calibration` says what was lacking.
select
    site,
    case subject
        when 'rho_jam' then 'Jam density (veh/km)'
        else upper(subject) || ' (m²/s per vehicle)'
    end as constant,
    your_value * if(subject = 'rho_jam', 1000, 1) as your_value,
    paper_value * if(subject = 'rho_jam', 1000, 1) as paper_value,
    100 * difference / paper_value as difference_pct
from compared
where measure = 'calibration_si'
order by site, subject;
