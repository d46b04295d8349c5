-- Calls the kernels that come after denoising, in the order in which a build needs them.
select
    bin_visits([0, 1], [0.0, 1.0], (0, 1, 1, 0, 1, 1)) as visited,
    hc_rate(1.0, 0.0) as rate,
    track_error_sums(([0.0], [1.0], [0.0]), [(1, 0, 1, 1, 0, 0, 0)], null, null) as errors,
    fused_estimate((1, 1, 100, 4, 1, 0), [(0, 0, 1, 4, 40)], null, null, 0.5, 'fixed_kernel')
        as fused
