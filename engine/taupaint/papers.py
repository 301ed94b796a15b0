"""The papers behind TauPaint's methods."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    """A work to cite. A path, solver or step lists its own in an attribute `references`.

    Args:
        authors: Each as "Surname, I.", with "and" between them, as BibTeX has it.
        year: Of publication.
        title: With no full stop.
        venue: The journal or meeting, with volume and pages.
        doi: Such as "10.1190/1.1443253", if it is known.

    Example:
        >>> @tp.register
        ... class Cubic(tp.Parabolic, frozen=True, tag="cubic"):
        ...     references = (tp.Reference("Surname, I.", 2024, "Title", "Journal 1, 1-9"),)
    """

    authors: str
    year: int | None
    title: str
    venue: str
    doi: str = ""

    def __str__(self) -> str:
        *first, last = self.authors.split(" and ")
        names = f"{', '.join(first)} and {last}" if first else last
        text = f"{names}{f' ({self.year})' if self.year else ''}. {self.title}. {self.venue}."
        return f"{text} doi:{self.doi}" if self.doi else text

    @property
    def bibtex(self) -> str:
        """An entry for a .bib file."""
        surname = "".join(filter(str.isalnum, self.authors.partition(",")[0].lower()))
        fields = {
            "author": self.authors,
            "year": self.year,
            "title": f"{{{self.title}}}",
            "howpublished": self.venue.replace("&", r"\&"),
            "doi": self.doi,
        }
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"@misc{{{surname}{self.year or ''},\n{lines}}}"


BEYLKIN_1987 = Reference(
    "Beylkin, G.",
    1987,
    "Discrete Radon transform",
    "IEEE Transactions on Acoustics, Speech, and Signal Processing 35, 162-172",
)
BOYD_2011 = Reference(
    "Boyd, S. and Parikh, N. and Chu, E. and Peleato, B. and Eckstein, J.",
    2011,
    "Distributed optimization and statistical learning via the alternating direction method of "
    "multipliers",
    "Foundations and Trends in Machine Learning 3, 1-122",
    "10.1561/2200000016",
)
BURNETT_2011 = Reference(
    "Burnett, W. A. and Ferguson, R. J.",
    2011,
    "A reversible transform for seismic data processing",
    "Journal of Geophysics and Engineering 8, 477-486",
)
FOMEL_2009 = Reference(
    "Fomel, S.", 2009, "Velocity analysis using AB semblance", "Geophysical Prospecting 57, 311-321"
)
FOSTER_1992 = Reference(
    "Foster, D. J. and Mosher, C. C.",
    1992,
    "Suppression of multiple reflections using the Radon transform",
    "Geophysics 57, 386-395",
    "10.1190/1.1443253",
)
HAMPSON_1986 = Reference(
    "Hampson, D.",
    1986,
    "Inverse velocity stacking for multiple elimination",
    "Journal of the Canadian Society of Exploration Geophysicists 22, 44-55",
)
HARGREAVES_2003 = Reference(
    "Hargreaves, N. and verWest, B. and Wombell, R. and Trad, D.",
    2003,
    "Multiple attenuation using an apex-shifted Radon transform",
    "65th EAGE Conference and Exhibition, Extended Abstracts",
)
HERRMANN_2000 = Reference(
    "Herrmann, P. and Mojesky, T. and Magesan, M. and Hugonnet, P.",
    2000,
    "De-aliased, high-resolution Radon transforms",
    "70th SEG Annual International Meeting, Expanded Abstracts, 1953-1956",
)
HU_2013 = Reference(
    "Hu, J. and Fomel, S. and Demanet, L. and Ying, L.",
    2013,
    "A fast butterfly algorithm for generalized Radon transforms",
    "Geophysics 78, U41",
)
KANASEWICH_1973 = Reference(
    "Kanasewich, E. R. and Hemmings, C. D. and others",
    1973,
    "N-th root stack nonlinear multichannel filter",
    "Geophysics 38, 327-338",
)
NEIDELL_1971 = Reference(
    "Neidell, N. S. and Taner, M. T.",
    1971,
    "Semblance and other coherency measures for multichannel data",
    "Geophysics 36, 482-497",
    "10.1190/1.1440186",
)
PARK_1998 = Reference(
    "Park, C. B. and Miller, R. D. and Xia, J.",
    1998,
    "Imaging dispersion curves of surface waves on multi-channel record",
    "SEG Technical Program Expanded Abstracts, 1377-1380",
    "10.1190/1.1820161",
)
SCHIMMEL_1997 = Reference(
    "Schimmel, M. and Paulssen, H.",
    1997,
    "Noise reduction and detection of weak, coherent signals through phase-weighted stacks",
    "Geophysical Journal International 130, 497-505",
)
SCHULTZ_2013 = Reference(
    "Schultz, R. and Gu, Y. J.",
    2013,
    "Flexible, inversion-based Matlab implementation of the Radon transform",
    "Computers & Geosciences 52, 437-442",
    "10.1016/j.cageo.2012.08.013",
)
THORSON_1985 = Reference(
    "Thorson, J. R. and Claerbout, J. F.",
    1985,
    "Velocity-stack and slant-stack stochastic inversion",
    "Geophysics 50, 2727-2741",
    "10.1190/1.1441893",
)
VERSCHUUR_1992 = Reference(
    "Verschuur, D. J. and Berkhout, A. J. and Wapenaar, C. P. A.",
    1992,
    "Adaptive surface-related multiple elimination",
    "Geophysics 57, 1166-1177",
    "10.1190/1.1443330",
)
