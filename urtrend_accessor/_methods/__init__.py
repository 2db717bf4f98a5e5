"""A file for each test, with its kernel, its record and its public function."""

from . import adf, dfgls, enders_lee, kpss, phillips_perron, screen, tau_fb, tau_sb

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
        screen.SCREEN,
    )
}
