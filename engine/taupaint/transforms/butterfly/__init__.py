"""The butterfly algorithm of Hu, Fomel, Demanet and Ying (2013, Geophysics 78, U41).

It evaluates `u(p, tau) = Re sum over h, f of exp(2 pi i f T(tau, p, h)) g(h, f)` for any smooth
traveltime `T`. Equation numbers in this package are the paper's.
"""
