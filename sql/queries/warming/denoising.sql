-- Calls the kernels of the default denoising, in the order in which a build needs them.
select
    rloess([0.0, 1.0], 1.0) as smoothed,
    tikhonov_derivative([0.0, 1.0], 1.0, 1.0, true) as derived
