"""A file for each test, with its kernel, its record and its public function."""

from . import (
    adf,
    dfgls,
    enders_lee,
    hegy,
    kpss,
    phillips_perron,
    screen,
    tau_fb,
    tau_sb,
    variance_ratio,
    zivot_andrews,
)

METHODS = {
    method.name: method
    for method in (
        tau_sb.TAU_SB,
        tau_fb.TAU_FB,
        adf.ADF,
        dfgls.DFGLS,
        enders_lee.ENDERS_LEE,
        kpss.KPSS,
        phillips_perron.PHILLIPS_PERRON,
        zivot_andrews.ZIVOT_ANDREWS,
        variance_ratio.VARIANCE_RATIO,
        hegy.HEGY,
        screen.SCREEN,
    )
}
