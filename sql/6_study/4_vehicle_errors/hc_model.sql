-- The paper's emission model. One row.
-- @inline internal.hc_model
select coefficients
from emission_models
where model = 'vt_micro' and pollutant = 'HC'
