# python3 reference.py > reference.json
import json
import numpy as np
from statsmodels.tsa.api import VAR

rng = np.random.default_rng(1)
u, x = rng.normal(15, 4, 80).round(2), np.zeros((80, 2))
for t in range(2, 80):
    x[t] = ([[.6, -.2], [.3, .4]] @ x[t-1] - .2 * x[t-2] + [.1 * u[t], -.05 * u[t-1]] + rng.normal(size=2)).round(3)
fit = VAR(x, exog=np.c_[u, np.roll(u, 1)]).fit(2)
# The rows of params: intercept, u(t), u(t-1), x(t-1), x(t-2).
out = dict(x0=x[:, 0], x1=x[:, 1], u=u, params=fit.params, errors=fit.stderr[1:], innovation=fit.sigma_u,
           bic=np.diff(VAR(x).select_order(3).ics['bic']) * 77, radius=1 / abs(fit.roots).min())
print(json.dumps({k: np.ravel(v).tolist() for k, v in out.items()}).replace('], ', '],\n'))
