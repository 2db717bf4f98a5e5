"""From a raw macro panel to stationary series, with the checks a referee would ask for."""

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata

import urtrend_accessor  # noqa: F401

raw = macrodata.load_pandas().data
quarters = pd.period_range("1959Q1", periods=len(raw), freq="Q", name="quarter")
panel = raw.drop(columns=["year", "quarter"]).set_axis(quarters)
growing = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "cpi", "m1", "pop"]
panel[growing] = np.log(panel[growing])

print("The plain test. `caution` marks series whose drift keeps it from ever rejecting:")
print(panel.urtrend.tau_sb()[["statistic", "pvalue", "decision", "caution"]].round(3))

print("\nAllowing for a trend, by the bootstrap, with the false discovery rate held at 5%:")
careful = panel.urtrend.tau_sb(detrend=True, pvalue="bootstrap", adjust="fdr_bh")
print(careful[["pvalue", "pvalue_adjusted", "decision"]].round(3))
print(
    "P-value of 'every series has a unit root':", round(careful.urtrend.summary().simes_pvalue, 4)
)

print("\nWhat the other tests decide:")
print(panel.urtrend.compare(detrend=True).decision.unstack().to_string())

print("\nIs it the block length? P-values for the unemployment rate:")
print(panel.unemp.urtrend.sensitivity().pvalue.round(3).to_string())

print("\nOrders of integration, and the panel differenced by them:")
print(panel.urtrend.integration_order(detrend=True).decision.to_string())
print(panel.urtrend.make_stationary(detrend=True).tail(3).round(4).to_string())
