"""The bibliography: the works that the package cites, and those that only the book does."""

import re

from pi0lab._base.references import REFERENCES, Reference

# fmt: off
WORKS = REFERENCES | {
    "benjamini2001": Reference(
        "Benjamini, Y. and Yekutieli, D.", 2001,
        "The control of the false discovery rate in multiple testing under dependency",
        "Annals of Statistics", "29", "1165-1188"),
    "chen2008": Reference(
        "Chen, L. and Tong, T. and Zhao, H.", 2008,
        "Considering dependence among genes and markers for false discovery control in eQTL mapping",
        "Bioinformatics", "24", "2015-2022"),
    "dempster1977": Reference(
        "Dempster, A. P. and Laird, N. M. and Rubin, D. B.", 1977,
        "Maximum likelihood from incomplete data via the EM algorithm",
        "Journal of the Royal Statistical Society, Series B", "39", "1-38"),
    "efron2010": Reference(
        "Efron, B.", 2010, "Large-Scale Inference: Empirical Bayes Methods for Estimation, Testing, and Prediction",
        "Cambridge University Press"),
    "godambe1960": Reference(
        "Godambe, V. P.", 1960, "An optimum property of regular maximum likelihood estimation",
        "Annals of Mathematical Statistics", "31", "1208-1211"),
    "goeman2011": Reference(
        "Goeman, J. J. and Solari, A.", 2011, "Multiple testing for exploratory research",
        "Statistical Science", "26", "584-597"),
    "holmes2019": Reference(
        "Holmes, S. and Huber, W.", 2019, "Modern Statistics for Modern Biology", "Cambridge University Press"),
    "hurlbert1984": Reference(
        "Hurlbert, S. H.", 1984, "Pseudoreplication and the design of ecological field experiments",
        "Ecological Monographs", "54", "187-211"),
    "ignatiadis2016": Reference(
        "Ignatiadis, N. and Klaus, B. and Zaugg, J. B. and Huber, W.", 2016,
        "Data-driven hypothesis weighting increases detection power in genome-scale multiple testing",
        "Nature Methods", "13", "577-580"),
    "jung2005": Reference(
        "Jung, S.-H.", 2005, "Sample size for FDR-control in microarray data analysis",
        "Bioinformatics", "21", "3097-3104"),
    "leek2010": Reference(
        "Leek, J. T. and Scharpf, R. B. and others", 2010,
        "Tackling the widespread and critical impact of batch effects in high-throughput data",
        "Nature Reviews Genetics", "11", "733-739"),
    "love2014": Reference(
        "Love, M. I. and Huber, W. and Anders, S.", 2014,
        "Moderated estimation of fold change and dispersion for RNA-seq data with DESeq2",
        "Genome Biology", "15", "550"),
    "mosig2001": Reference(
        "Mosig, M. O. and Lipkin, E. and others", 2001,
        "A whole genome scan for quantitative trait loci affecting milk protein percentage in Israeli-Holstein "
        "cattle, by means of selective milk DNA pooling in a daughter design, using an adjusted false discovery "
        "rate criterion", "Genetics", "157", "1683-1698"),
    "neyman1933": Reference(
        "Neyman, J. and Pearson, E. S.", 1933, "On the problem of the most efficient tests of statistical hypotheses",
        "Philosophical Transactions of the Royal Society of London, Series A", "231", "289-337"),
    "schweder1982": Reference(
        "Schweder, T. and Spjøtvoll, E.", 1982, "Plots of P-values to evaluate many tests simultaneously",
        "Biometrika", "69", "493-502"),
    "storey2003positive": Reference(
        "Storey, J. D.", 2003, "The positive false discovery rate: a Bayesian interpretation and the q-value",
        "Annals of Statistics", "31", "2013-2035"),
    "storey2007": Reference(
        "Storey, J. D. and Dai, J. Y. and Leek, J. T.", 2007,
        "The optimal discovery procedure for large-scale significance testing, with applications to comparative "
        "microarray experiments", "Biostatistics", "8", "414-432"),
    "tusher2001": Reference(
        "Tusher, V. G. and Tibshirani, R. and Chu, G.", 2001,
        "Significance analysis of microarrays applied to the ionizing radiation response",
        "Proceedings of the National Academy of Sciences", "98", "5116-5121"),
    "varin2011": Reference(
        "Varin, C. and Reid, N. and Firth, D.", 2011, "An overview of composite likelihood methods",
        "Statistica Sinica", "21", "5-42"),
}
# fmt: on


def cited_as(work: Reference) -> str:
    """A pattern for "Storey et al. (2004)", "Storey, Taylor and Siegmund 2004" and the like."""
    first, *others = (re.escape(name.split(",")[0]) for name in work.authors.split(" and "))
    spelt_out = "".join(rf",\s{name}" for name in others[:-1]) + "".join(rf"\sand\s{n}" for n in others[-1:])
    rest = rf"(?:{spelt_out}|\set\sal\.)" if len(others) > 1 else spelt_out
    return rf"\b{first}{rest}(?:['’]s)?,?\s(?:\({work.year}\)|\(?{work.year})"


def bibliography() -> str:
    """The page, in MyST Markdown."""
    ordered = sorted(WORKS.items(), key=lambda item: (item[1].short.split()[0], item[1].year))
    return "# Bibliography\n\n" + "".join(f"({key})=\n{work}\n\n" for key, work in ordered)
