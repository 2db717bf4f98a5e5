"""From a CSV file to the unit root table of a paper. docs/macro-panels.md explains the steps."""

from pathlib import Path

import numpy as np
from statsmodels.datasets import macrodata

import urtrend_accessor as ur

FILE = Path(macrodata.__file__).with_name("macrodata.csv")
IN_LOGS, AS_THEY_ARE = ["realgdp", "realcons", "realinv", "cpi"], ["tbilrate"]
TESTS = ["tau_sb", "kpss"]
OUTPUT = Path("output")

df = ur.read(FILE, columns=IN_LOGS + AS_THEY_ARE)
df[IN_LOGS] = np.log(df[IN_LOGS])
levels = df.urtrend.compare(TESTS, detrend=True)
differences = df.diff().urtrend.compare(TESTS)
print(levels["decision"].unstack().loc[df.columns, TESTS])

OUTPUT.mkdir(exist_ok=True)
levels.urtrend.table(differences=differences).to_latex(OUTPUT / "unit_roots.tex")
levels.urtrend.report(OUTPUT / "unit_roots.html")
print(f"The table and a report are in {OUTPUT}")
