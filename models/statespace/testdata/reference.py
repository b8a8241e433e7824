# Writes reference.json: two noisy series with gaps, and statsmodels' fit to them.
import json
import numpy as np
import statsmodels.api as sm

rng = np.random.default_rng(1)
B, x, y = np.array([[0.8, -0.2], [0.15, 0.6]]), np.zeros(2), []
for t in range(240):
    x = B @ x + rng.multivariate_normal([0, 0], [[0.2, 0.05], [0.05, 0.3]])
    y.append(x + [2, 1] + rng.normal(0, [0.4, 0.3]))
y = np.round(y, 3)
y[rng.random(y.shape) < 0.1] = np.nan
y[100:120] = np.nan


class Model(sm.tsa.statespace.MLEModel):
    def update(self, p, **kwargs):
        p = super().update(p, **kwargs)
        root = np.array([[p[4], 0], [p[5], p[6]]])
        self["design"] = self["selection"] = np.eye(2)
        self["transition"], self["state_cov"] = p[:4].reshape(2, 2), root @ root.T
        self["obs_cov"], self["obs_intercept"] = np.diag(p[7:9] ** 2), p[9:, None]


model = Model(y, k_states=2)
model.initialize_known(np.zeros(2), np.diag(np.nanvar(y, axis=0)))
fit = model.fit([0.5, 0, 0, 0.5, 0.5, 0, 0.5, 0.3, 0.3, 2, 1], method="bfgs", gtol=1e-9,
                maxiter=1000, cov_type="approx", disp=False)
p = fit.params
root = np.array([[p[4], 0], [p[5], p[6]]])
json.dump({"Series": [[None if np.isnan(v) else v for v in s] for s in y.T],
           "B": list(p[:4]), "StdErr": list(fit.bse[:4]), "Q": list((root @ root.T).flat),
           "R": list(p[7:9] ** 2), "Mean": list(p[9:]), "LogLikelihood": fit.llf},
          open("reference.json", "w"))
